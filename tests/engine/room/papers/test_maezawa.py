from dataclasses import replace

import numpy as np
import pytest
import soundfile
import soxr
from scipy import integrate, signal
from scipy.special import hyp1f1, xlogy

from engine.audio.audio import Audio
from engine.room.edits import RoomEdits
from engine.room.linear_prediction import DELAY
from engine.room.papers.maezawa import FINITE, INFINITE, LEARNING_SHAPE, lag_weights, late_share
from tests.engine.room.rooms import RATE, gain_db, in_room, learned, phrase
from tests.measuring import level_db

WET, _ = in_room(phrase())
BOTH = pytest.mark.parametrize("method", [INFINITE, FINITE], ids=["infinite", "finite"])


@pytest.fixture(params=["lankford", "blaukreuz"])
def speech(request, corpus):
    """Steady tones would not do: the model takes a held note for the room, as its page says."""
    samples, rate = soundfile.read(corpus / "reverb" / "dry" / f"speech-{request.param}.flac")
    return soxr.resample(samples, rate, RATE)


@BOTH
def test_a_room_learned_from_the_recording_beats_its_start_and_one_learned_from_noise(method, speech):
    learned_db = gain_db(method, speech)

    assert learned_db > gain_db(method, speech, from_noise=True) + 0.3
    assert learned_db > gain_db(replace(method, iterations=0), speech) + 0.3


def test_a_longer_room_is_given_later_lags(speech):
    rooms = (in_room(speech, t60_s=t60_s)[0] for t60_s in (0.4, 2.5))

    short, long = (learned(INFINITE, wet).profile[:, 8:150].mean(axis=1) for wet in rooms)

    assert np.average(range(50), weights=long) > 1.5 * np.average(range(50), weights=short)


@BOTH
def test_the_posterior_never_falls(method):
    power = np.abs(signal.stft(WET[:, 0] / WET.std(), nperseg=320, noverlap=240)[2].T[:, [15, 40, 90]]) ** 2
    usable, (mine, later) = np.arange(len(power)) >= 10, method.prior()

    def log_posterior(sticks):
        taps = np.pad(lag_weights(sticks), ((DELAY, 0), (0, 0)))
        late = np.column_stack([np.convolve(*pair) for pair in zip(power.T, taps.T, strict=True)])[10 : len(power)]
        heard = (LEARNING_SHAPE - 1) * np.log(late) + np.log(hyp1f1(1 - LEARNING_SHAPE, 1, -power[10:] / late))
        return heard.sum(axis=0) + np.sum(xlogy(mine, sticks.T) + xlogy(later, 1 - sticks.T), axis=1)

    values = np.array([log_posterior(sticks) for sticks in replace(method, iterations=20).infer(power, usable)])

    assert np.diff(values, axis=0).min() > -0.01
    assert (values[-1] > values[0] + 10).all()


@pytest.mark.parametrize("ratio", [0.01, 1.0, 7.0, 300.0])
def test_the_mask_is_the_posterior_mean_over_the_source(ratio):
    def moment(order):
        def density(log_source):
            total = 1 + np.exp(log_source)
            return np.exp(0.1 * log_source - ratio / total) / total ** (1 + order)

        return integrate.quad(density, -200, 40, points=[-10, 0, 6], limit=200)[0]

    assert late_share(np.float32([ratio]), 0.1)[0] == pytest.approx(moment(1) / moment(0), rel=2e-3)


def test_the_infinite_model_cares_less_where_its_lags_are_cut_off():
    audio = Audio.of(WET / WET.std(), RATE)

    def reverb(method):
        return method.reverb(audio, learned(method, WET), RoomEdits(), 0, audio.frames)

    infinite_db, finite_db = (
        level_db(reverb(replace(method, lags=32)) - reverb(replace(method, lags=128)), audio.samples())
        for method in (INFINITE, FINITE)
    )

    assert infinite_db < finite_db - 10
