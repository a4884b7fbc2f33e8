"""What the note editor's network learns from, and how it is judged."""
