"""Training for the networks that Secco ships. docs/training.md gives the command and the data."""
