import numpy as np
import pytest
from scipy import signal

import secco
from engine.voice.melody import Contour
from engine.voice.stem_evidence import mended, weigh_stem
from tests.measuring import cents_between, level_db, power_near, strongest_hz
from tests.models import write_spleeter
from tests.singing import band, sound, tune

RATE = 16000
VOICE = tune([62, 65, 69])
BACKING = band(len(VOICE)) + 0.01 * np.random.default_rng(0).standard_normal(len(VOICE))
MIX = VOICE + BACKING


def masked():
    """What a separator gives: the mix through a soft mask."""
    voice, backing, mix = (signal.stft(own, nperseg=1024)[2] for own in (VOICE, BACKING, MIX))
    mask = 0.05 + 0.8 * np.abs(voice) / (np.abs(voice) + np.abs(backing))
    return signal.istft(mask * mix, nperseg=1024)[1][: len(MIX)]


@pytest.mark.parametrize(
    ("mix", "stem", "is_true"),
    [
        (MIX, VOICE, True),
        (VOICE, VOICE * (1 - 1e-5), True),
        (MIX, masked(), False),
        (MIX, signal.filtfilt(*signal.butter(1, 400, "high", fs=RATE), VOICE), False),
        (MIX, 0 * VOICE, False),
    ],
)
def test_only_a_true_stem_is_taken_for_the_voice(mix, stem, is_true):
    evidence = weigh_stem(sound(mix), sound(stem))
    assert (evidence.voice is not None, evidence.estimate is None) == (is_true, is_true)


def middle(number):
    return slice(*(round(len(MIX) * (number + share) / 3) for share in (0.35, 0.65)))


def assert_moved(edited):
    voice, old_hz = (edited.read()[:, 0] - BACKING)[middle(1)], strongest_hz(VOICE[middle(1)], RATE, 300, 400)
    assert cents_between(strongest_hz(voice, RATE, 300, 460), old_hz) == pytest.approx(300, abs=30)
    assert power_near(voice, RATE, old_hz) < 0.05 * power_near(VOICE[middle(1)], RATE, old_hz)


def test_a_note_that_a_separator_dropped_is_still_moved():
    stem = masked()
    stem[len(MIX) // 3 : 2 * len(MIX) // 3] *= 0.3
    assert_moved(secco.shift_pitch(secco.Sound(MIX, RATE), [0, 9], [300, 300], stem=secco.Sound(stem, RATE)))


def test_a_model_is_heard_beside_the_mix(tmp_path):
    song, model = secco.Sound(MIX, RATE), write_spleeter(tmp_path)  # its voice lacks this singer's fundamental
    helped, plain = (secco.shift_pitch(song, [0, 9], [300, 300], model=own) for own in (model, "built-in"))
    assert cents_between(strongest_hz((helped.read()[:, 0] - BACKING)[middle(1)], RATE, 300, 460), 349.2) > 250
    assert level_db(helped.read() - plain.read(), VOICE) > -40


def test_a_stem_mends_the_contour_only_where_it_is_much_surer():
    def contour(f0_hz, confidence):
        f0_hz, confidence = (np.repeat(np.float32(own), 10) for own in (f0_hz, confidence))
        return Contour(f0_hz, confidence > 0.3, confidence, -20 * np.ones(40, np.float32))

    found = mended(
        contour([200, 200, 200, 200], [0.7, 0.9, 0.4, 0.1]), contour([300, 99, 300, 250], [0.9, 0.1, 0.9, 0.8])
    )
    assert found.f0_hz[::10].tolist() == [200, 200, 300, 250] and found.voiced.all()
