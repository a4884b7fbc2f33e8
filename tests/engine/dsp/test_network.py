import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import onnxruntime
import pytest
import swift_f0

from engine.dsp.network import Network
from engine.errors import SeccoError

MODEL = next(Path(swift_f0.__file__).parent.glob("*.onnx"))  # a real model that is not ours


def heard_hz(network, hertz):
    tone = sum(0.1 / k * np.sin(2 * np.pi * k * hertz * np.arange(8000) / 16000) for k in range(1, 9))
    return float(np.median(network.run(tone[None], np.array(50.0), np.array(2000.0))[0]))


@pytest.mark.parametrize("large", [False, True])
def test_many_threads_each_get_their_own_answer(large):
    network, tones_hz = Network(MODEL, large=large), [200, 300, 400, 500] * 2
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda hertz: heard_hz(network, hertz), tones_hz)) == pytest.approx(tones_hz, rel=0.02)


def test_a_gpu_that_does_not_start_gives_way_to_the_processor(monkeypatch):
    tried, real = [], onnxruntime.InferenceSession

    def session(path, options, providers):
        tried.append(providers[0])
        if len(providers) > 1:
            raise RuntimeError("no driver")
        return real(path, options, providers)

    monkeypatch.setattr(onnxruntime, "get_available_providers", lambda: ["CUDAExecutionProvider"])
    monkeypatch.setattr(onnxruntime, "InferenceSession", session)
    assert heard_hz(Network(MODEL, large=True), 300) == pytest.approx(300, rel=0.02)
    assert tried == ["CUDAExecutionProvider", "CPUExecutionProvider"]


def test_the_digest_follows_the_content_and_not_the_name(tmp_path):
    shutil.copy(MODEL, tmp_path / "copy.onnx")
    (tmp_path / MODEL.name).write_bytes(MODEL.read_bytes() + b"\0")
    assert Network(tmp_path / "copy.onnx").digest == Network(MODEL).digest != Network(tmp_path / MODEL.name).digest


@pytest.mark.parametrize("content", [b"", b"not a model", MODEL.read_bytes()[:5000]], ids=["empty", "text", "cut"])
def test_a_file_that_is_no_model_is_named(tmp_path, content):
    (tmp_path / "mine.onnx").write_bytes(content)
    with pytest.raises(SeccoError, match=r"mine\.onnx: it is not an ONNX model"):
        Network(tmp_path / "mine.onnx").run(np.zeros(1))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(SeccoError, match=r"gone\.onnx: there is no such model"):
        Network(tmp_path / "gone.onnx").run(np.zeros(1))
    with pytest.raises(SeccoError, match=r"gone\.onnx: the model cannot be read"):
        _ = Network(tmp_path / "gone.onnx").digest


def test_a_model_of_another_contract_is_refused():
    network = Network(MODEL)
    assert network.inputs[0].shape[-1] is None
    with pytest.raises(SeccoError, match="takes 3 inputs, not 1"):
        network.run(np.zeros((1, 8000)))
    with pytest.raises(SeccoError, match="could not be run"):
        network.run(np.zeros((1, 2, 8000)), np.array(50.0), np.array(2000.0))
