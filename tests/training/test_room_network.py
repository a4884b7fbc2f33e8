from pathlib import Path

import numpy as np
import pytest
import soundfile

from engine.audio.audio import Audio
from engine.dsp.network import Network
from engine.room import mask_network
from engine.room.analysis import analyse_room
from engine.room.band_features import cell_features
from engine.room.edits import RoomEdits
from engine.room.estimates import estimate
from engine.room.stft_grid import channels_of
from tests.engine.room.rooms import RATE, in_room, phrase
from tests.training.needs import needs
from training.__main__ import main

torch, exporting, room = needs("torch"), needs("training.export"), needs("training.networks.room")
SOUNDFONT = min(Path("/usr/share/sounds/sf2").glob("*.sf2"), default=None)


def test_training_and_the_room_tool_agree():
    audio = Audio.of(in_room(phrase(seconds=3), channels=2)[0], RATE)
    analysis = analyse_room(audio, RoomEdits())
    (model,), network = analysis.models, room.MaskNetwork()
    estimates = estimate(channels_of(audio, slice(0, 2), analysis.level, analysis.offsets), model, 0, 100)
    exporting.load_weights(network, Path(mask_network.__file__).with_suffix(".onnx"))

    verdict = mask_network.judge(estimates, model.profile)

    inputs = cell_features(estimates, model.profile)[None], model.profile[None, 2:, None]
    with torch.no_grad():
        weights, odds = network(*map(torch.from_numpy, inputs))
    np.testing.assert_allclose(verdict.logits, weights[0, ..., 0] + 1, atol=1e-2)
    np.testing.assert_allclose(verdict.odds[::2], odds[0], atol=1e-2)


@pytest.mark.skipif(SOUNDFONT is None, reason="needs a soundfont")
def test_the_command_makes_scenes_and_a_network(tmp_path):
    sound, time_s = phrase(16000, 3.0), np.arange(16000) / 16000
    for name, samples in {
        "sjinang+AdaptME/mir-1k/Wavfile/amy_1_01.wav": np.column_stack([sound, sound]),
        "GTSinger+GTSinger.github.io/assets/a_Speech.wav": sound,
        "flippy-fyp+Bach10_v1.1/03-Hymn/03-Hymn-violin.wav": sound,
        "itsmusician+IR-Library/Rooms/hall.wav": np.random.default_rng(0).normal(0, 0.1, 16000) * np.exp(-8 * time_s),
    }.items():
        (tmp_path / name).parent.mkdir(parents=True)
        soundfile.write(tmp_path / name, samples, 16000)
    flags = ["--data", tmp_path, "--work", tmp_path / "work", "--soundfont", SOUNDFONT, "--scenes", 2, "--steps", 1]

    try:
        assert main(["room", *map(str, flags)]) == 0
    finally:
        torch.set_flush_denormal(False)  # the command turns it on for the whole thread

    assert [port.name for port in Network(tmp_path / "work/room.onnx").outputs] == ["weights", "odds"]
