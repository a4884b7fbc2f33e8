"""Scripts for developers: the manual's pictures, and measuring."""
