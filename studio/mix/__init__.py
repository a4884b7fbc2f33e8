"""The Mix tool: a strip for each part of the sound."""
