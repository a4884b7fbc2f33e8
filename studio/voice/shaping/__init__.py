"""Changing how the sung notes sound."""
