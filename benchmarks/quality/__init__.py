"""How well each job works on a folder of recordings. docs/quality.md gives the layout and defines the figures.

Only the public `secco` is imported, and nothing is measured with the engine's own code.
"""
