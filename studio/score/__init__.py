"""The Score tool: lining a score up with the recording, and checking the result."""
