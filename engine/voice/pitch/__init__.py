"""Following the lead voice: its pitch, where it sings, and its notes."""
