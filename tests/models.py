"""Small ONNX graphs with each separator's contract and a known answer, and a hub on loopback that serves them."""

import hashlib
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper
from scipy import signal

from engine.stems.catalogue import CATALOGUE

TONES_HZ = {"voice": 1000.0, "drums": 7000.0, "bass": 80.0, "other": 3500.0}
BANDS_HZ = [(5500, 22000), (1, 400), (2500, 5500), (400, 2500), (9000, 9500), (10000, 10500)]  # as Demucs orders them


def quartet(seconds, rate=44100, channels=2):
    """A swelling tone in each stem's band, softer in each channel than in the one before."""
    time_s = np.arange(round(seconds * rate)) / rate
    swell, gains = np.sin(np.pi * time_s / seconds) ** 0.5, 0.15 * 0.8 ** np.arange(channels)
    tones = {name: np.outer(swell * np.sin(2 * np.pi * hz * time_s), gains) for name, hz in TONES_HZ.items()}
    return {name: own.astype(np.float32) for name, own in tones.items()}


def write_graph(path, nodes, shape, constants, output_shape=None, **metadata):
    ports = [
        helper.make_tensor_value_info(name, TensorProto.FLOAT, own)
        for name, own in (("mix", shape), ("stems", output_shape or shape))
    ]
    weights = [numpy_helper.from_array(value, name) for name, value in constants.items()]
    graph = helper.make_graph(nodes, "separator", ports[:1], ports[1:], weights)
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=9)
    helper.set_model_props(model, metadata)
    path.parent.mkdir(parents=True, exist_ok=True)
    onnx.save(model, path)
    return path


def write_demucs(path, stems=4, frames=44100):
    taps = np.array([signal.firwin(401, band, pass_zero=False, scale=False, fs=44100) for band in BANDS_HZ[:stems]])
    nodes = [
        helper.make_node("Transpose", ["mix"], ["sides"], perm=[1, 0, 2]),
        helper.make_node("Conv", ["sides", "taps"], ["bands"], pads=[200, 200]),
        helper.make_node("Transpose", ["bands"], ["ordered"], perm=[1, 0, 2]),
        helper.make_node("Unsqueeze", ["ordered", "first"], ["stems"]),
    ]
    constants = {"taps": taps[:, None].astype(np.float32), "first": np.array([0])}
    return write_graph(path, nodes, [1, 2, frames], constants, [1, stems, 2, frames])


def write_masking(path, shape, mask, **metadata):
    nodes = [helper.make_node("Mul", ["mix", "mask"], ["stems"])]
    return write_graph(path, nodes, shape, {"mask": np.asarray(mask, np.float32)}, **metadata)


def is_sung(bins, window):
    hz = np.arange(bins) * 44100 / window
    return (hz > 400) & (hz < 2500)


def write_spleeter(folder, shape=("splits", 2, 512, 1024)):
    for name, mask in (("vocals", is_sung(1024, 4096)), ("accompaniment", ~is_sung(1024, 4096))):
        write_masking(folder / f"{name}.onnx", shape, mask, sample_rate="41000")
    return folder


def write_mdx(path, window=6144, *, sung=True, **metadata):
    return write_masking(path, ["batch", 4, 2048, 64], (is_sung(2048, window) == sung)[:, None], **metadata)


def install(name="htdemucs"):
    model = CATALOGUE[name]
    return write_demucs(model.folder / model.files[0], len(model.outputs))


class Hub(ThreadingHTTPServer):
    """Serves `files` by their names, whatever the repository. It can refuse, break off, stall and ignore ranges."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Answer)
        self.files, self.asked = {}, []
        self.status = self.cut_at = self.etag = None
        self.stalls = self.ignores_ranges = False
        self.released = threading.Event()
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def offer(self, name, scratch):
        self.files[CATALOGUE[name].files[0]] = content = write_demucs(scratch / "offered.onnx").read_bytes()
        return content

    def close(self):
        self.released.set()
        self.shutdown()
        self.server_close()


class _Answer(BaseHTTPRequestHandler):
    def do_HEAD(self):
        hub = self.server
        content = hub.files.get(self.path.rpartition("/")[2])
        wanted = None if hub.ignores_ranges else self.headers.get("Range")
        start = int(wanted.removeprefix("bytes=").rstrip("-")) if wanted else 0
        hub.asked.append((self.command, start))
        self.send_response(hub.status or (404 if content is None else 206 if wanted else 200))
        body = b"" if hub.status or content is None else content[start:]
        self.send_header("Content-Length", str(len(body)))
        self.send_header("ETag", f'"{hub.etag or hashlib.sha256(content or b"").hexdigest()}"')
        self.send_header("X-Repo-Commit", "0" * 40)
        self.end_headers()
        return body

    def do_GET(self):
        with suppress(OSError):
            self.wfile.write(self.do_HEAD()[: self.server.cut_at])
        if self.server.stalls:
            self.server.released.wait(30)

    def log_message(self, *_):
        pass
