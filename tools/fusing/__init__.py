"""Faster graphs for the networks that training writes, with the same weights and the same outputs.

A graph as torch traces it passes whole tensors from step to step, and changes their layout on the way. These keep to
the steps that onnxruntime fuses into its blocked convolutions, and work on the widest layers a few frames at a time,
which stay in the processor's cache.
"""
