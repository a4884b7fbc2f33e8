"""Icons, the theme and the demo song."""
