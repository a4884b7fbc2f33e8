"""Speed, key and beats: `python -m benchmarks.practice fidelity playing band rubato --corpus DIR`."""

import argparse
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from benchmarks.__main__ import show
from benchmarks.card import ClockedCard
from benchmarks.commands import Row
from benchmarks.inputs import Inputs
from benchmarks.peers import rubber_band
from benchmarks.timing import cost_of
from engine.arrays import Doubles
from engine.audio.play_path import PlayPath
from engine.audio.reader import read_recording
from engine.audio.recording import Recording
from engine.errors import Cancelled
from engine.jobs.practice import with_beats
from engine.practice.beat_grid import SURE, BeatGrid
from engine.practice.last_stage import LastStage
from engine.practice.stretch import warm_up
from engine.project.analyses import MELODY, analysed
from engine.project.song import Song
from engine.score.midi_writer import write_midi
from engine.score.reader import read_score
from engine.score.score import Notes, Part, Score
from studio.playback.buffer import Request
from studio.playback.feeder import Feeder
from tests.engine.practice import band, measures

SECCO = sys.executable, "-m", "studio"
SETTINGS = (0.8, -2.0), (0.25, 0.0), (2.0, 0.0), (1.0, 12.0), (1.0, -12.0)
BAND = Part("Bass", 33), Part("Keys", 0), Part("Tune", 65), Part("Drums", is_drums=True)
LIBROSA = """
import librosa, sys
for path in sys.argv[1:]:
    print(*librosa.beat.beat_track(y=librosa.load(path)[0], units="time")[1])
"""


def fidelity_rows(out: Path) -> Iterator[Row]:
    yield "speed, semitones", "by", "tones off by", "attacks off by", "energy over 25 ms early", "out of place"
    for speed, semitones in SETTINGS:
        times_s = np.array([3.6, 4.8, 6.0])  # a chord comes first, for three seconds
        sound = np.concatenate([measures.chord(3 * speed), measures.attacks(4 * speed, (times_s - 3) * speed)])
        soundfile.write(out / "in.wav", sound, measures.RATE, "FLOAT")
        for name in ("secco stretch", "rubberband -3"):
            cost_of(*_command(name, out / "in.wav", out / "out.wav", speed, semitones))
            heard = soundfile.read(out / "out.wav")[0]
            held = heard[measures.RATE // 2 : 5 * measures.RATE // 2]
            cents = measures.worst_cents(held, np.array(measures.CHORD_HZ) * 2 ** (semitones / 12))
            late_ms, early = measures.attack_errors(heard, times_s)
            figures = f"{cents:.1f} cents", f"{late_ms:.0f} ms", f"{early:.1%}", f"{measures.stray_db(held):.0f} dB"
            yield f"{speed:g}, {semitones:g}", f"`{name}`", *figures


def _command(name: str, source: Path, output: Path, speed: float, semitones: float) -> list[object]:
    if name.startswith("secco"):
        return [*SECCO, "stretch", source, "-o", output, "--speed", speed, "--semitones", semitones]
    return rubber_band(source, output, speed, semitones)


def playing_rows(path: Path) -> Iterator[Row]:
    """The feeder plays into a card with a real clock, while another thread looks for the singer."""
    yield "a move to", "reaches the stream after", "blocks missed in the next 8 s"
    recording, is_over = read_recording(path), threading.Event()
    warm_up()
    request = Request(recording.audio, PlayPath(0, recording.audio.frames))
    card = ClockedCard()
    feeder = Feeder(card, "", request, None)
    feeder.start()
    threading.Thread(target=_analyse, args=(recording, is_over), daemon=True).start()
    time.sleep(5)
    for speed, semitones in (*SETTINGS, (0.25, 12.0), (2.0, -12.0)):
        buffer = feeder.buffer
        assert buffer is not None
        request, missed = replace(request, stage=LastStage(speed, semitones)), buffer.ring.underruns + card.late_blocks
        began = time.monotonic()
        feeder.ask(request)
        while not buffer.is_delivering(request):
            time.sleep(0.002)
        waited_ms = 1000 * (time.monotonic() - began)
        time.sleep(8)
        yield f"{speed:g}, {semitones:g}", f"{waited_ms:.0f} ms", str(buffer.ring.underruns + card.late_blocks - missed)
    is_over.set()
    feeder.finish()
    feeder.join()
    card.close()


def _analyse(recording: Recording, is_over: threading.Event) -> None:
    from studio.jobs import _yield_to_window_and_sound

    def progress(fraction: float) -> None:
        if is_over.is_set():
            raise Cancelled

    _yield_to_window_and_sound()
    with suppress(Cancelled):
        while True:
            analysed(Song(recording), [MELODY], progress)


def rendered(take: band.Take, path: Path, soundfont: Path) -> Path:
    rows = [(start, end, pitch, velocity, min(channel, 3), 0) for start, end, channel, pitch, velocity in take.notes]
    write_midi(path.with_suffix(".mid"), Score("Band", BAND, Notes.of(rows), ()))
    options = "-niq", "-r", "22050", "-o", "synth.dynamic-sample-loading=1", "-F"
    subprocess.run(["fluidsynth", *options, path, soundfont, path.with_suffix(".mid")], check=True, capture_output=True)
    return path


def band_rows(out: Path, soundfont: Path, peer_python: Path | None, first_seed: int) -> Iterator[Row]:
    yield "18 songs with drums", "F-measure", "worst song", "bar lines", "beats called sure", "librosa"
    for title, drift in (("steady", 0.0), ("drifting by 8 % each way", 0.08)):
        seeds = enumerate([*band.GROOVES] * 3, first_seed + 50 * bool(drift))
        takes = [band.perform(groove, seed, drift=drift, tonic=seed) for seed, groove in seeds]
        paths = [rendered(take, out / f"band-{number}.wav", soundfont) for number, take in enumerate(takes)]
        pairs = list(zip(takes, map(_beats_of, paths), strict=True))
        beats = [band.f_measure(grid.time_s, take.beats_s) for take, grid in pairs]
        bars = [band.f_measure(grid.time_s[grid.beat == 0], take.beats_s[:: take.meter]) for take, grid in pairs]
        sure = np.mean(np.concatenate([grid.confidence for _, grid in pairs]) >= SURE)
        theirs = [
            band.f_measure(found, take.beats_s) for found, take in zip(_librosa(peer_python, paths), takes, strict=True)
        ]
        shares = np.mean(beats), min(beats), np.mean(bars), sure, np.mean(theirs)
        yield title, *_percentages(shares, peer_python)


def rubato_rows(corpus: Path, peer_python: Path | None) -> Iterator[Row]:
    yield "piece", "F-measure", "beats called sure", "librosa"
    paths = sorted(corpus.glob("alignment/*/audio.*"))
    figures = []
    for path, theirs in zip(paths, _librosa(peer_python, paths), strict=True):
        grid = _beats_of(path)
        ours, peer = (_at_best_level(found_s, path.parent) for found_s in (grid.time_s, theirs))
        figures.append((ours, np.mean(grid.confidence >= SURE), peer))
        yield path.parent.name, *_percentages(figures[-1], peer_python)
    yield "mean", *_percentages(np.array(figures).mean(axis=0), peer_python)


def _percentages(shares: Iterable[Any], peer_python: Path | None) -> list[str]:
    """The last is the peer's."""
    cells = [f"{share:.0%}" for share in shares]
    return cells if peer_python else [*cells[:-1], "not run"]


def _at_best_level(found_s: Doubles, folder: Path) -> float:
    """The scores have no time signature, so the beat is whichever note value and phase suits a tracker best."""
    score_s, audio_s = np.loadtxt(folder / "onsets.csv", delimiter=",", skiprows=1).T
    eighth_s = np.diff(read_score(folder / "score.mid").bars[1].beats_s)[0] / 2
    eighths_s = np.interp(np.arange(score_s[0], score_s[-1], eighth_s), score_s, audio_s)
    return max(band.f_measure(found_s, eighths_s[phase::step]) for step in (1, 2, 3, 4, 6) for phase in range(step))


def _beats_of(path: Path) -> BeatGrid:
    return with_beats(Song(read_recording(path)))[1]


def _librosa(python: Path | None, paths: list[Path]) -> list[Doubles]:
    if python is None:
        return [np.zeros(0)] * len(paths)
    lines = subprocess.check_output([python, "-I", "-c", LIBROSA, *paths], text=True)
    return [np.array(line.split(), float) for line in lines.splitlines()]


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.practice", description=__doc__)
    parser.add_argument("sections", nargs="+", choices=("fidelity", "playing", "band", "rubato"))
    parser.add_argument("--corpus", type=Path, required=True, help="recordings, laid out as docs/quality.md says")
    parser.add_argument("--peer-python", type=Path, help="a Python that has librosa")
    parser.add_argument("--soundfont", type=Path, default=Path("/usr/share/sounds/sf2/FluidR3_GM.sf2"))
    parser.add_argument("--seed", type=int, default=1000, help="of the first song; those below 1000 are for tuning")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch)
        inputs = Inputs(options.corpus, out)
        tables = {
            "fidelity": lambda: fidelity_rows(out),
            "playing": lambda: playing_rows(inputs.song(4)),
            "band": lambda: band_rows(out, options.soundfont, options.peer_python, options.seed),
            "rubato": lambda: rubato_rows(options.corpus, options.peer_python),
        }
        for section in options.sections:
            show(tables[section]())


if __name__ == "__main__":
    main()
