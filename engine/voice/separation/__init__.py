"""Parting the lead voice from its backing, given its contour."""
