"""A short song that Secco synthesises, so that it ships no recording."""
