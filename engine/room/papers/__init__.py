"""The published methods, as their papers give them. Each treats one channel at a time."""
