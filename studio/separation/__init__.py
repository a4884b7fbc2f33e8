"""The Separation choice, which the Mix and Voice tools share."""
