"""Scores: their types, readers and writers."""
