"""Paying ahead of time for what the first call of any method would have to load."""

import importlib


def warm_up(*, with_kernels: bool = True, with_scipy: bool = True) -> None:
    for module in ("onnxruntime", *["engine.dsp.kernel"] * with_kernels, *["scipy.ndimage"] * with_scipy):
        importlib.import_module(module)
