"""The export dialog, which the window and the tools share."""
