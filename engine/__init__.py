"""Signal processing, files and projects. Internal: programs use `secco`."""

VERSION = "0.1.0"
