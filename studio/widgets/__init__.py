"""Controls that every tool's panel is built from."""
