"""Lowering steady noise and mains hum."""
