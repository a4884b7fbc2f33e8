"""Removing reverb from dry sources that are played through impulse responses."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soxr
from scipy import signal

import secco
from benchmarks.quality.corpus import Array, Corpus, CorpusError, read_sound
from benchmarks.quality.figures import Result
from benchmarks.quality.ratios import si_sdr_db

EARLY_S, RING_OUT_S, INPUT_RMS = 0.05, 0.5, 0.05
SEATS = (0.25, 0.75, 0.42, 0.58)  # of an ensemble's players, from 0 on the left to 1 on the right
STRETCH = 0.03  # the room is this much larger for each next player, so that their tails are unrelated
LAYOUTS = {"1": "mono", "2": "stereo"}


def measure(corpus: Corpus, method: str = "auto") -> Iterator[Result]:
    for case in corpus.cases("reverb", "dry", "room", "channels"):
        name = f"{case['dry']} {case['room']} x{case['channels']}"
        if corpus.only not in name:
            continue
        wet, target, rate = _scene(corpus.folder / "reverb", case)
        dried = secco.dereverb(secco.Sound(wet, rate), method=method).read().astype(float)
        gain_db = si_sdr_db(dried[:, 0], target[:, 0]) - si_sdr_db(wet[:, 0], target[:, 0])
        kind = case["dry"].partition("-")[0]
        groups = ["ensemble"] if "+" in case["dry"] else [kind, f"{kind}_{LAYOUTS[case['channels']]}"]
        yield Result(name, {f"{group}_db": gain_db for group in (*groups, "worst")})


def _scene(folder: Path, case: dict[str, str]) -> tuple[Array, Array, int]:
    """Return the players in the room, the same with only its early sound, and the rate."""
    sources = [read_sound(folder / "dry" / f"{name}.flac") for name in case["dry"].split("+")]
    room, room_rate = read_sound(folder / "rooms" / f"{case['room']}.flac")
    if case["channels"] not in LAYOUTS or int(case["channels"]) > room.shape[1]:
        raise CorpusError(f"{folder / 'cases.csv'}: channels must be 1 or 2, and no more than {case['room']} has.")
    channels, rate, longest = int(case["channels"]), sources[0][1], max(len(source) for source, _ in sources)
    if len(sources) > 1 and (channels != 2 or len(sources) > len(SEATS) or any(one != rate for _, one in sources)):
        raise CorpusError(f"{folder / 'cases.csv'}: {case['dry']} needs 2 channels, one rate and at most 4 players.")
    wet, target = np.zeros((2, longest + round(RING_OUT_S * rate), channels))
    for seat, (source, _) in enumerate(sources):
        dry = np.zeros((len(wet), 1))
        dry[:longest, 0] = np.resize(source.mean(axis=1), longest) / source.std()
        response = soxr.resample(room[:, :channels], room_rate, rate * (1 + STRETCH * seat))[:, :: (-1) ** seat]
        direct = np.flatnonzero(np.abs(response[:, 0]) >= np.abs(response[:, 0]).max() / 4)[0]
        early = response[: int(np.ceil(direct + EARLY_S * rate))]
        near, whole = (signal.fftconvolve(dry, part, axes=0)[: len(wet)] for part in (early, response))
        angle = SEATS[seat] * np.pi / 2
        placed = near * np.sqrt(2) * [np.cos(angle), np.sin(angle)] if len(sources) > 1 else near
        target += placed
        wet += placed + whole - near
    return wet * INPUT_RMS / wet.std(), target * INPUT_RMS / wet.std(), rate
