"""Finding the reverb in a recording, and turning it down or up."""
