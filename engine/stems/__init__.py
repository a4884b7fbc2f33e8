"""Stems from outside the engine: pretrained models, their downloads, and the user's own stem files."""
