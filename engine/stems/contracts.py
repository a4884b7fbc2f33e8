"""What each family of model takes and gives. All hear stereo at 44.1 kHz, a chunk of a fixed length at a time."""

from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from engine.arrays import Complexes, Floats, padded_slice
from engine.dsp.network import Network
from engine.dsp.stft import Stft
from engine.errors import FileError

RATE, HOP = 44100, 1024
DEMUCS_FRAMES = 343980
SPLEETER_STFT, SPLEETER_SHAPE = Stft(4096, HOP), (512, 1024)
MDX_DEAF_BINS = 3  # Ultimate Vocal Remover empties them before the network


class Contract(Protocol):
    @property
    def frames(self) -> int:
        """The length of a chunk."""

    @property
    def overlap(self) -> int:
        """The frames that a chunk shares with the next."""

    @property
    def top_hz(self) -> float:
        """Above it the stems are empty."""

    def separate(self, chunk: Floats) -> Floats:
        """Turn (frames, 2) into (stems, frames, 2), which need not add up."""


@dataclass(frozen=True)
class Demucs:
    """Waveforms in and out (Rouard, Massa and Défossez, Hybrid Transformers for Music Source Separation, 2023)."""

    network: Network
    top_hz: float = RATE / 2

    @property
    def frames(self) -> int:
        return self.network.inputs[0].shape[2] or DEMUCS_FRAMES

    @property
    def overlap(self) -> int:
        return self.frames // 4

    def separate(self, chunk: Floats) -> Floats:
        stems = _run(self.network, chunk.T[None], (1, None, 2, len(chunk)))
        return stems[0].transpose(0, 2, 1)


@dataclass(frozen=True)
class Spleeter:
    """A network for each stem's magnitudes (Hennequin and others, Spleeter, 2020)."""

    networks: tuple[Network, ...]
    frames: int = (SPLEETER_SHAPE[0] - 1) * HOP
    overlap: int = 64 * HOP
    top_hz: float = SPLEETER_SHAPE[1] * RATE / SPLEETER_STFT.size

    def separate(self, chunk: Floats) -> Floats:
        spectra = SPLEETER_STFT.forward(chunk)[:, :, : SPLEETER_SHAPE[1]]
        magnitudes = np.abs(spectra).transpose(1, 0, 2)
        powers = np.stack([self._magnitudes(network, magnitudes) for network in self.networks]) ** 2 + 1e-10
        masks = (powers / powers.sum(axis=0)).transpose(0, 2, 1, 3)
        return np.stack([_samples(SPLEETER_STFT, mask * spectra, len(chunk)) for mask in masks])

    @staticmethod
    def _magnitudes(network: Network, magnitudes: Floats) -> Floats:
        first, second = network.inputs[0].shape[:2]
        batch = np.expand_dims(magnitudes, int(first == 2 and second != 2))  # exports differ in which comes first
        return _run(network, batch, batch.shape).reshape(magnitudes.shape)


@dataclass(frozen=True)
class MdxNet:
    """One stem's complex spectrogram (Kim and others, KUIELab-MDX-Net, 2021). The second stem is what it leaves."""

    network: Network
    window: int
    gain: float

    @property
    def frames(self) -> int:
        return ((self.network.inputs[0].shape[3] or 256) - 1) * HOP

    @property
    def overlap(self) -> int:
        return self.frames // 4

    @property
    def top_hz(self) -> float:
        return self._bins * RATE / self.window

    @property
    def _bins(self) -> int:
        return self.network.inputs[0].shape[2] or 0

    def separate(self, chunk: Floats) -> Floats:
        stft = Stft(self.window, HOP)
        spectra = stft.forward(chunk)[:, :, : self._bins]
        planes = np.stack([spectra.real, spectra.imag], axis=2).reshape(len(spectra), 4, -1).transpose(1, 2, 0)
        planes[:, :MDX_DEAF_BINS] = 0
        found = _run(self.network, planes[None], (1, *planes.shape))[0].transpose(2, 0, 1)
        stem = (found[:, 0::2] + 1j * found[:, 1::2]) * np.float32(self.gain)
        return np.stack([_samples(stft, own, len(chunk)) for own in (stem, spectra - stem)])


def family_of(network: Network) -> type:
    """Tell the contract by the shape of the network's input."""
    shape = network.inputs[0].shape if len(network.inputs) == 1 else ()
    if len(shape) == 3 and shape[1] == 2 and 4096 <= (shape[2] or DEMUCS_FRAMES) <= 60 * RATE:
        return Demucs
    if len(shape) == 4 and shape[2:] == SPLEETER_SHAPE and 2 in shape[:2]:
        return Spleeter
    if len(shape) == 4 and shape[1] == 4 and 256 <= (shape[2] or 0) <= 16384 and 32 <= (shape[3] or 256) <= 2048:
        return MdxNet
    raise FileError(network.path, "is an ONNX model, but not a separator like HT Demucs, Spleeter or MDX-Net")


def _run(network: Network, batch: Floats, shape: tuple[int | None, ...]) -> Floats:
    output = np.asarray(network.run(batch)[0], np.float32)
    if output.ndim != len(shape) or any(want not in (None, got) for want, got in zip(shape, output.shape, strict=True)):
        raise FileError(network.path, f"is not a separator that Secco knows: its output has the shape {output.shape}")
    if not np.isfinite(output).all():
        raise FileError(network.path, "gave samples that are not numbers, so it may be damaged")
    return output


def _samples(stft: Stft, spectra: Complexes, length: int) -> Floats:
    """The frames beyond a chunk's ends are missing, so the windows there add up to less than one."""
    whole = np.pad(spectra, ((0, 0), (0, 0), (0, stft.bins - spectra.shape[2])))
    ones = stft.analyse(partial(padded_slice, np.ones((length, 1), np.float32)), 0, len(spectra))
    return stft.synthesise(whole, 0, 0, length) / stft.synthesise(ones, 0, 0, length)
