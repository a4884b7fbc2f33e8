"""Separating the parts of an aligned score, and balancing them."""
