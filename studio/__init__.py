"""The application: the window, the sound card and the command line. Internal: programs use `secco`."""
