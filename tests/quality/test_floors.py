"""Each job holds its quality on the synthetic corpus, and a job that is broken does not."""

from dataclasses import replace

import numpy as np
import pytest
import soxr

import secco
from benchmarks.quality.command import JOBS
from benchmarks.quality.corpus import Corpus
from benchmarks.quality.figures import summarise

# These lie a little short of the measured figures, to leave room for a network that is trained again.
FLOORS = {
    "room": {"speech_mono_db": 2.7, "music_mono_db": 1.4, "music_stereo_db": 6, "ensemble_db": 4.5},
    "pitch": {"karaoke_rpa": 95, "karaoke_oa": 90},
    "separation": {"karaoke_gnsdr_db": 11, "karaoke_snr_db": 7.5, "produced_gnsdr_db": 10, "produced_snr_db": 7},
    "retuning": {"karaoke_hit": 90, "produced_hit": 90},
    "alignment": {"within_50": 95, "within_100": 98},
    "parts": {"stem_db": 9, "worst_db": 6.5, "boost_db": 7, "mute_db": 9},
}
CEILINGS = {
    "pitch": {"karaoke_false_alarm": 18},
    "retuning": {
        "karaoke_ghost_db": -22,
        "karaoke_hole_db": -4,
        "karaoke_damage_db": -27,
        "karaoke_level_db": 1,
        "produced_ghost_db": -22,
        "produced_damage_db": -27,
        "outside_db": -150,
    },
}


def misses(job, folder, only=""):
    figures = summarise(list(JOBS[job](Corpus(folder, only))))
    held = {name: figures.get(name, np.nan) >= floor for name, floor in FLOORS[job].items()}
    held |= {name: figures.get(name, np.nan) <= ceiling for name, ceiling in CEILINGS.get(job, {}).items()}
    return {name: figures.get(name) for name in held if not held[name] and (name in figures or not only)}


@pytest.mark.parametrize("job", JOBS)
def test_a_job_holds_its_quality(job, synthetic):
    assert misses(job, synthetic) == {}


def times(sound, gain):
    return secco.Sound(gain * sound.read(), sound.rate)


def blend(one, other):
    return secco.Sound((one.read() + other.read()) / 2, one.rate)


def muffled(sound):
    low = soxr.resample(soxr.resample(sound.read(), sound.rate, 2000), 2000, sound.rate)
    return secco.Sound(np.resize(low, sound.read().shape), sound.rate)


# The job, a case of it, the function that breaks, its result from (the right result, the input), and what must notice.
FAULTS = {
    "the room is only turned down": ("room", "speech", "dereverb", lambda _, x: times(x, 0.5), "speech_mono_db"),
    "half of the reverb stays": ("room", "chamber x2", "dereverb", blend, "music_stereo_db"),
    "an octave low": ("pitch", "low", "find_pitch", lambda y, _: replace(y, f0_hz=y.f0_hz / 2), "karaoke_rpa"),
    "rests are sung": (
        "pitch",
        "low",
        "find_pitch",
        lambda y, _: replace(y, voiced=np.ones_like(y.voiced)),
        "karaoke_false_alarm",
    ),
    "the band leaks": ("separation", "low", "separate", lambda y, x: (blend(y[0], x), y[1]), "karaoke_gnsdr_db"),
    "a muffled voice": ("separation", "high", "separate", lambda y, _: (muffled(y[0]), y[1]), "karaoke_snr_db"),
    "nothing moves": ("retuning", "low", "shift_pitch", lambda _, x: x, "karaoke_hit"),
    "the old note stays": ("retuning", "low", "shift_pitch", blend, "karaoke_ghost_db"),
    "all is a little softer": ("retuning", "low", "shift_pitch", lambda y, _: times(y, 0.999), "outside_db"),
    "onsets are late": ("alignment", "dry", "align", lambda y, _: replace(y, audio_s=y.audio_s + 0.07), "within_50"),
    "equal shares": ("parts", "dry", "split_parts", lambda y, x: [(n, times(x, 1 / 3)) for n, _ in y], "stem_db"),
    "faders do half": ("parts", "dry", "remix", blend, "mute_db"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_broken_job_misses(fault, synthetic, monkeypatch):
    job, case, name, spoil, figure = FAULTS[fault]
    right = getattr(secco, name)
    monkeypatch.setattr(secco, name, lambda sound, *args, **options: spoil(right(sound, *args, **options), sound))

    assert figure in misses(job, synthetic, case)
