"""One module for each subcommand. Nothing here imports Qt."""
