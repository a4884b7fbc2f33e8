"""Secco from Python."""
