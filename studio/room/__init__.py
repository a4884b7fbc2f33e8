"""The Room tool: less of the room, or more."""
