"""The Voice tool: shaping sung notes, and correcting what was found of them."""
