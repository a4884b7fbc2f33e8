"""Recordings: their types, readers and writers."""
