"""Paying ahead of time for what the first call of any method would have to load."""

import importlib


def warm_up(*, with_kernels: bool = True) -> None:
    for module in ("engine.dsp.stft", "onnxruntime", *["engine.dsp.kernel"] * with_kernels):
        importlib.import_module(module)
