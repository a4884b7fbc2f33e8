"""Paying ahead of time for what the first call of any method would have to load."""

import importlib

import numpy as np

from engine.dsp.viterbi import Moves, viterbi


def warm_up() -> None:
    importlib.import_module("engine.dsp.stft")
    viterbi(np.zeros((2, 2), np.float32), Moves(jump=1.0))  # numba loads most of itself with its first kernel
