"""Parting the voice from its backing."""
