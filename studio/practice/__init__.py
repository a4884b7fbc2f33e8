"""Practising, in every tool: speed and key, bars, the click and markers."""
