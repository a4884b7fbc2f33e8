"""A module or package for each network, found by its name.

It has `train(run: Run)`, and may have `add_arguments(parser)`. Its docstring is the command's help.
"""
