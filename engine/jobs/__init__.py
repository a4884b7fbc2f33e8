"""Each job as a `Song` with its `Edits`, for the subcommands and `import secco`. The window builds the same songs.

Checks and refusals live here or lower, so that every face of Secco has the same ones.
"""
