"""The mixer: a strip for each stem, whatever the stems come from."""
