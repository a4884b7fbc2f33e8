"""Sound to the speakers: the device, the buffer in front of it, and the transport's state."""
