"""Signal processing, files and projects. Internal: programs use `secco`."""

VERSION = "0.2.0"
SECCO_ENGINE = True  # tells this package from a user's own engine.py
