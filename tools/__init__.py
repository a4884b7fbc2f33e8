"""Scripts for developers: the manual's pictures, and the fitting of the learned models."""
