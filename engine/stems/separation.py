"""A model's stems of a whole recording, made a chunk at a time and kept in a temporary file."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.audio.recording import Recording
from engine.audio.working_file import WorkingFile
from engine.memo import Memo
from engine.progress import Progress, silent
from engine.stems.edits import StemEdits
from engine.values import fingerprint

Halves = Annotated[NDArray, np.float16]  # their rounding is 60 dB down, and the last stem makes up for it
LEVEL_PROBES = 64
TRAINED_RMS = 0.14  # Spleeter does alike from 0.1 to 0.2 on the corpus, and 0.5 dB worse at 0.05
SHOW_EVERY_S = 0.3


class ChunkFile:
    """Chunks of (frames, stems, channels), written in any order by one thread while others read."""

    def __init__(self, frames: int, stems: int, channels: int) -> None:
        self.frames, self.stems, self.channels = frames, stems, channels
        self._places: dict[int, int] = {}
        self._file = WorkingFile("stems")

    def write(self, number: int, chunk: Halves) -> None:
        self._places[number] = self._file.append(chunk)

    def read(self, number: int, start: int, stop: int) -> Halves:
        chunk = np.zeros((stop - start, self.stems, self.channels), np.float16)
        self._file.read_into(chunk, self._places[number] + start * chunk[0].nbytes)
        return chunk


@dataclass(frozen=True)
class Separation:
    """As far as it has come. Where a chunk is not done, all the sound is in the last stem."""

    audio: Audio
    recipe: str
    file: ChunkFile
    stride: int
    count: int
    gain: float
    done: frozenset[int] = frozenset()

    @property
    def is_whole(self) -> bool:
        return len(self.done) == self.count

    def stems(self) -> tuple[Audio, ...]:
        """Return all but the last, which is what these leave of the recording."""
        state = fingerprint(self.recipe, self.is_whole or np.array(sorted(self.done)))
        return tuple(self.audio.derived(partial(self._read, stem), state, stem) for stem in range(self.file.stems))

    def _read(self, stem: int, start: int, stop: int) -> Floats:
        samples, frames = np.zeros((stop - start, self.audio.channels), np.float32), self.file.frames
        overlap = frames - self.stride
        for number in range((start - frames) // self.stride + 1, (stop - 1) // self.stride + 1):
            if number not in self.done:
                continue
            origin = number * self.stride
            first, last = max(start - origin, 0), min(stop - origin, frames)
            places, fade = np.arange(first, last, dtype=np.float32) + 0.5, np.ones(last - first, np.float32)
            if number > 0:
                fade = np.minimum(fade, places / overlap)
            if number < self.count - 1:
                fade = np.minimum(fade, (frames - places) / overlap)
            own = self.file.read(number, first, last)[:, stem]
            samples[origin + first - start : origin + last - start] += own * (fade / np.float32(self.gain))[:, None]
        return samples


def separate(
    recording: Recording,
    edits: StemEdits,
    memo: Memo,
    *,
    on_partial: Callable[[Separation], None] | None = None,
    progress: Progress = silent,
) -> Separation:
    """Run the model over the recording, outwards from wherever `memo.playhead_s` is at each step."""
    from engine.stems.chunks import Chunker
    from engine.stems.model_files import open_model

    audio, (contract, digest) = recording.audio, open_model(edits)
    order = tuple(edits.outputs.index(stem.id) for stem in edits.model_stems)
    chunker = Chunker(audio, recording.speakers, contract, order, _gain_for(audio))
    recipe = fingerprint("separation", audio.key, recording.speakers, digest, order, chunker.gain)
    file = ChunkFile(chunker.frames, len(order) - 1, audio.channels)
    separation, shown_at = Separation(audio, recipe, file, chunker.stride, chunker.count, chunker.gain), 0.0

    def chunk(number: int) -> Halves:
        return chunker.stems(number).clip(-6e4, 6e4).astype(np.float16)

    waiting = set(range(chunker.count))
    while waiting:
        progress(len(separation.done) / chunker.count)
        number = min(waiting, key=partial(_wait, int(memo.playhead_s * audio.rate) // chunker.stride))
        file.write(number, memo.recall_lasting(fingerprint(recipe, number), Halves, partial(chunk, number)))
        waiting.remove(number)
        separation = replace(separation, done=separation.done | {number})
        if on_partial and waiting and time.monotonic() - shown_at > SHOW_EVERY_S:
            shown_at = time.monotonic()
            on_partial(separation)
    return separation


def _wait(here: int, number: int) -> float:
    """The playhead moves forwards, so three chunks ahead come for each one behind."""
    return number - here if number >= here else 3 * (here - number) - 1.5


def _gain_for(audio: Audio) -> float:
    starts = np.linspace(0, audio.frames, LEVEL_PROBES, endpoint=False).astype(int).tolist()
    probes = (audio.read(start, min(start + audio.rate // 4, audio.frames)) for start in starts)
    rms = np.sqrt(np.mean([np.square(probe, dtype=float).mean(axis=0) for probe in probes], axis=0).max())
    return float(np.float32(TRAINED_RMS / rms)) if rms > 1e-6 else 1.0
