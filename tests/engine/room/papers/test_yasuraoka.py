from dataclasses import replace

import numpy as np
import pytest
import soundfile
import soxr

from engine.audio.audio import Audio
from engine.room.excerpts import choose_excerpts
from engine.room.methods import METHODS
from engine.room.papers.source_models import HarmonicModel
from engine.room.papers.yasuraoka import MAGNITUDE_FLOOR, POWER_FLOOR
from engine.room.stft_grid import StftGrid
from tests.engine.room.rooms import RATE, gain_db, in_room, phrase, treated
from tests.measuring import level_db


def i_divergence(residual, source):
    magnitude = np.abs(residual) + MAGNITUDE_FLOOR
    return np.sum(magnitude * np.log(magnitude / source) - magnitude + source)


def itakura_saito(residual, source):
    ratio = (np.abs(residual) ** 2 + POWER_FLOOR) / source
    return np.sum(ratio + np.log(source / POWER_FLOOR))


@pytest.mark.parametrize("method", ["idiv-hgmm", "idiv-nmf", "is-hgmm", "is-nmf"])
def test_the_cost_never_rises(method):
    heard = choose_excerpts(Audio.of(in_room(phrase())[0], RATE), None).hear(StftGrid(RATE), slice(0, 1))
    cost = i_divergence if method.startswith("idiv") else itakura_saito

    fits = METHODS[method].load().fit(heard.spectra, heard.usable, heard.hertz)
    costs = np.array([cost(fit.residual.astype(complex), fit.source) for fit in fits])

    assert len(costs) == 9
    assert np.diff(costs).max() <= 1e-5 * costs[0]
    assert costs[-1] < 0.98 * costs[0]


@pytest.mark.parametrize("method", ["idiv-hgmm", "idiv-nmf"])
def test_the_rounds_beat_their_start_and_a_room_learned_from_noise(method):
    finder = METHODS[method].load()

    learned_db = gain_db(finder, phrase())

    assert learned_db > gain_db(replace(finder, rounds=0), phrase()) + 0.2
    assert learned_db > gain_db(finder, phrase(), from_noise=True) + 1


def test_itakura_saito_cuts_a_dry_pianos_notes_short_and_the_i_divergence_does_so_less(corpus):
    piano, rate = soundfile.read(corpus / "reverb" / "dry" / "music-piano.flac", always_2d=True)
    dry = soxr.resample(piano, rate, RATE)

    lost_db = {method: level_db(treated(dry, method=method) - dry, dry) for method in ("idiv-nmf", "is-nmf")}

    assert lost_db["idiv-nmf"] < lost_db["is-nmf"] - 3


def test_the_harmonic_model_follows_a_tone_that_lies_between_its_first_guesses():
    hertz = np.arange(400) * 12.5
    tone = sum(np.exp(-0.5 * ((hertz - 221.2 * number) / 10) ** 2) / number for number in range(1, 16))
    observed = (tone[None] + 1e-4).astype(np.float32)

    model = HarmonicModel(observed, hertz, "kl").fit(observed, 30, lambda fraction: None)

    assert level_db(model - observed, observed) < -30
