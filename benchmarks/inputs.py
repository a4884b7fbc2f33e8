"""Long 44.1 kHz stereo inputs, joined from the corpus's short ones."""

import itertools
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
import soxr

from engine.arrays import Floats
from engine.score.midi_writer import write_midi
from engine.score.reader import read_score
from engine.score.score import Notes, Part, Score
from engine.tables import write_table

RATE = 44100
# Those of the manual's figures. A corpus that lacks any of them gives all of its own.
PIECES = ("orchestra-beethoven-6", "chamber-herr-gott", "orchestra-brahms-4", "voice-choir-nacht", "chamber-jesus")
PARTS = 8  # the pieces' parts are dealt out among this many


class Inputs:
    def __init__(self, corpus: Path, folder: Path) -> None:
        self._corpus, self._folder = corpus, folder
        present = sorted(path.parent.name for path in corpus.glob("alignment/*/audio.flac"))
        self._pieces = PIECES if set(PIECES) <= set(present) else present
        folder.mkdir(parents=True, exist_ok=True)

    def song(self, minutes: int) -> Path:
        """Produced songs, for the voice's jobs."""
        voices = sorted((self._corpus / "voice" / "produced").glob("*.voice.flac"))
        mixes = (_load(path) + _load(path.with_name(path.name.replace(".voice", ".backing"))) for path in voices)
        return self._join(f"song-{minutes}.wav", mixes, minutes)

    def concert(self, minutes: int) -> Path:
        """Ensembles in rooms, for dereverberation and the score's jobs."""
        return self._join(f"concert-{minutes}.wav", (self._piece(name) for name in self._pieces), minutes)

    def score(self, minutes: int) -> Path:
        """What `concert` plays."""
        path = self._folder / f"concert-{minutes}.mid"
        if not path.exists():
            parts = tuple(Part(f"Part {number + 1}", 48) for number in range(PARTS))
            write_midi(path, Score("Concert", parts, Notes.of(list(self._notes(60 * minutes))), ()))
        return path

    def curve(self, minutes: int) -> Path:
        """A whole tone up, for one second in every three."""
        path = self._folder / f"shift-{minutes}.csv"
        starts_s = np.arange(1, 60 * minutes - 2, 3)
        time_s = np.add.outer(starts_s, [0, 0.03, 0.97, 1]).ravel()
        write_table(path, {"time_s": time_s, "cents": np.tile([0, 200, 200, 0], len(starts_s))})
        return path

    def _piece(self, name: str) -> Floats:
        return _load(self._corpus / "alignment" / name / "audio.flac")

    def _notes(self, seconds: float) -> Iterator[tuple[float, float, float, int, int, int]]:
        audio_s = score_s = 0.0
        for name in itertools.cycle(self._pieces):
            folder = self._corpus / "alignment" / name
            notes, labels = (
                read_score(folder / "score.mid").notes,
                np.loadtxt(folder / "onsets.csv", delimiter=",", skiprows=1),
            )
            notes = notes[audio_s + np.interp(notes.start_s, *labels.T) < seconds]
            for start_s, end_s, pitch, part in zip(
                notes.start_s, notes.end_s, notes.midi_pitch, notes.part, strict=True
            ):
                yield score_s + start_s, score_s + end_s, pitch, 80, part % PARTS, 0
            audio_s += len(self._piece(name)) / RATE
            if audio_s >= seconds:
                return
            score_s += notes.end_s.max() + 2

    def _join(self, name: str, clips: Iterable[Floats], minutes: int) -> Path:
        path, left = self._folder / name, 60 * minutes * RATE
        if not path.exists():
            with soundfile.SoundFile(path, "w", RATE, 2, "PCM_16") as file:
                for turn, clip in enumerate(itertools.cycle(clips)):
                    # No two rounds have the same samples, so nothing can be remembered from one to the next.
                    file.write(clip[:left] * (0.5 - turn * 1e-4) / np.abs(clip).max())
                    if (left := left - len(clip)) <= 0:
                        break
        return path


@cache
def _load(path: Path) -> Floats:
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    return soxr.resample(samples, rate, RATE) * np.ones(2, np.float32)
