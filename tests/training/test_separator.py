from pathlib import Path

import numpy as np
import pytest

from engine.dsp.network import network_beside
from engine.dsp.pitch import to_hz
from engine.voice.separation import mask_network
from engine.voice.separation.bands import BANDS, BINS, over_bins
from engine.voice.separation.features import FEATURE_COUNT, PITCH_MIDI
from tests.training.needs import needs

torch = needs("torch")
exporting = needs("training.export")
effects, model, scenes, stems, yin = (
    needs(f"training.separator.{name}") for name in ("effects", "model", "scenes", "stems", "yin")
)


def tone(midi_pitch):
    phase = 2 * np.pi * to_hz(midi_pitch) * np.arange(effects.LENGTH) / effects.RATE
    return sum(np.sin(k * phase) / k for k in range(1, 8)).astype(np.float32)


@pytest.mark.parametrize("frames", [1, 57])
def test_training_and_the_separator_agree(frames):
    network, random = model.SeparatorNetwork(), np.random.default_rng(0)
    exporting.load_weights(network, Path(mask_network.__file__).with_suffix(".onnx"))
    inputs = [
        random.random(shape, np.float32) for shape in ((1, FEATURE_COUNT, frames, BANDS), (1, frames, len(PITCH_MIDI)))
    ]
    with torch.no_grad():
        wanted = network(*map(torch.from_numpy, inputs))
    np.testing.assert_allclose(network_beside(mask_network.__file__).run(*inputs)[0], wanted, atol=1e-3)


@pytest.mark.parametrize("midi_pitch", [40.0, 57.3, 76.6])
def test_a_voice_is_labelled_with_its_pitch_and_its_rests(midi_pitch):
    voice = tone(midi_pitch)
    voice[effects.LENGTH // 2 :] = 0
    labels = yin.label_pitch(voice)
    np.testing.assert_allclose(labels[5:120], midi_pitch, atol=0.15)
    assert not labels[130:].any()


def test_the_loss_is_the_error_of_the_stem_that_the_gains_make(monkeypatch):
    for name in ("QUIET_WEIGHT", "TREBLE_WEIGHT", "PITCH_WEIGHT"):
        monkeypatch.setattr(scenes, name, 0)
    random = np.random.default_rng(0)
    voice, backing = random.standard_normal((2, 9, 2, 2 * BINS), np.float32).view(np.complex64)
    mix, gains = voice + backing, random.random((3, 9, BANDS), np.float32)
    of_mid, of_side, across = over_bins(gains, BINS)
    stem = np.stack([of_mid * mix[:, 0] + across * mix[:, 1], of_side * mix[:, 1] + across * mix[:, 0]], axis=1)
    moments, no_pitch = torch.tensor(scenes.find_moments(mix, voice))[None], torch.zeros(1, 9, 2)
    loss = scenes.separation_loss(torch.tensor(gains)[None], no_pitch, no_pitch, moments)
    assert loss.item() == pytest.approx(20 * np.log10(np.linalg.norm(stem - voice) / np.linalg.norm(mix)), abs=0.05)
