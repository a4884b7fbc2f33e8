"""Breaths and sibilants: finding them, and changing their level."""
