"""Lining a score up with a performance."""
