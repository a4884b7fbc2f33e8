from pathlib import Path

import pytest

from engine.dsp.network import Network
from engine.errors import FileError
from tests.training.needs import needs

torch, exporting, fusing = needs("torch"), needs("training.export"), needs("tools.fusing.__main__")
pitch, room = needs("training.networks.pitch"), needs("training.networks.room")


def exported(name, folder):
    torch.manual_seed(0)
    network, path = pitch.PitchNetwork() if name == "pitch" else room.MaskNetwork(), Path(folder, "network.onnx")
    exporting.export(network, path, {"pitch": pitch, "room": room}[name].INPUTS, ("first", "second"))
    return network, path


@pytest.mark.parametrize("name", ["pitch", "room"])
def test_a_newly_trained_network_is_fused_and_says_the_same(name, tmp_path):
    network, path = exported(name, tmp_path)
    plain = path.read_bytes()

    fusing.fuse(name, path)

    inputs = list(map(torch.from_numpy, fusing.NETWORKS[name].example(31)))
    assert path.read_bytes() != plain
    assert exporting.mismatch(network, Network(path), inputs) < 1e-4


def test_a_file_with_other_layers_is_left_as_it_is(tmp_path, monkeypatch):
    _, path = exported("pitch", tmp_path)
    plain = path.read_bytes()
    monkeypatch.setattr("tools.fusing.pitch.TRACK_STEPS", (1, 2, 4, 7))

    with pytest.raises(FileError, match="left as it is"):
        fusing.fuse("pitch", path)

    assert path.read_bytes() == plain
