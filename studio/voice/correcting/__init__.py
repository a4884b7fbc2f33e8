"""Putting right what the analysis found."""
