import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

from engine.alignment import onset_network as onset_network
from engine.dsp.network import Network
from engine.voice.editing import mask_network as share_network
from engine.voice.pitch import network as pitch_network
from tests.training.needs import needs
from training.__main__ import main

torch, mido = needs("torch"), needs("mido")
exporting = needs("training.export")
onset, pitch, shares = (needs(f"training.networks.{name}") for name in ("onset", "pitch", "shares"))
SOUNDFONTS = Path("/usr/share/sounds/sf2")


@pytest.fixture(autouse=True)
def exact_arithmetic_afterwards():
    yield
    torch.set_flush_denormal(False)  # the command turns it on for the whole thread


def both_passes(network, product, *shapes):
    """Noise of these shapes, and what training's network makes of it with the shipped weights."""
    exporting.load_weights(network, Path(product.__file__).with_suffix(".onnx"))
    inputs = [np.random.default_rng(0).standard_normal(shape, np.float32) for shape in shapes]
    with torch.no_grad():
        return inputs, network(*map(torch.from_numpy, inputs))


def test_training_and_the_aligner_agree():
    inputs, wanted = both_passes(onset.OnsetNetwork(), onset_network, (3, 77, onset.CUES), (3, onset.TRAITS))
    np.testing.assert_allclose(onset_network.onset_log_odds(*inputs), wanted, atol=1e-3)


@pytest.mark.parametrize("frames", [1, 57])
def test_training_and_the_pitch_tracker_agree(frames):
    (cues,), wanted = both_passes(pitch.PitchNetwork(), pitch_network, (1, frames, pitch.CUE_COUNT, pitch.BANDS))
    for found, expected in zip(pitch_network.listen(cues[0]), wanted, strict=True):
        np.testing.assert_allclose(found, expected[0], atol=1e-3)


@pytest.mark.parametrize("harmonics", [1, 23])
def test_training_and_the_note_editor_agree(harmonics):
    (cues,), wanted = both_passes(shares.ShareNetwork(), share_network, (1, 19, harmonics, shares.CUE_COUNT))
    found = share_network.find_shares(cues[0], share_network.shipped_network())
    np.testing.assert_allclose(found, torch.cat(wanted).clamp(max=1), atol=1e-4)


@pytest.fixture
def data(tmp_path):
    """One file of each kind, and a scale for a score."""
    random, time_s = np.random.default_rng(0), np.arange(32000) / 16000
    voice = sum(0.1 / k * np.sin(2 * np.pi * 220 * k * time_s) for k in range(1, 9))
    noise = random.normal(0, 0.02, 32000)
    for name, samples in {
        "sjinang+AdaptME/mir-1k/Wavfile/amy_1_01.wav": np.column_stack([noise, voice]),
        "GTSinger+GTSinger.github.io/assets/a_Speech.wav": voice,
        "itsmusician+IR-Library/Rooms/hall.wav": noise * np.exp(-8 * time_s),
    }.items():
        (tmp_path / "data" / name).parent.mkdir(parents=True)
        soundfile.write(tmp_path / "data" / name, samples, 16000)
    (tmp_path / "data/scores").mkdir()
    track = mido.MidiTrack(
        mido.Message(kind, note=60 + key % 12, time=ticks)
        for key in range(30)
        for kind, ticks in (("note_on", 0), ("note_off", 240))
    )
    mido.MidiFile(tracks=[track]).save(tmp_path / "data/scores/scale.mid")
    return tmp_path / "data"


@pytest.mark.parametrize(
    ("name", "flags"),
    [("pitch", []), ("shares", ["--mixes", "2"]), ("onset", ["--performances", "1", "--soundfonts", str(SOUNDFONTS)])],
)
def test_the_seed_decides_the_file(data, tmp_path, name, flags):
    if name == "onset" and not (shutil.which("fluidsynth") and any(SOUNDFONTS.glob("*.sf2"))):
        pytest.skip("needs FluidSynth and a soundfont")

    def trained(work, seed):
        arguments = [name, "--data", data, "--work", tmp_path / work, "--seed", seed, "--steps", 2, *flags]
        assert main(list(map(str, arguments))) == 0
        return Network(tmp_path / work / f"{name}.onnx").digest

    assert trained("one", 0) == trained("two", 0) != trained("three", 1)


def test_a_folder_without_data_is_named(tmp_path, capsys):
    assert main(["pitch", "--data", str(tmp_path / "empty"), "--work", str(tmp_path)]) == 1
    assert "empty: holds no multitracks" in capsys.readouterr().err
