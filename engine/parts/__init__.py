"""Separating the parts of an aligned score."""
