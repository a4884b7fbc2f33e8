"""Finding, separating and retuning the lead voice."""
