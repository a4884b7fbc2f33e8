"""Changing the sung notes inside a mix."""
