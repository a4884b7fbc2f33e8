"""Practising with a recording: its speed and key, its beats, a click and markers."""
