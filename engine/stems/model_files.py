"""Opening a model's files, and working out what one of the user's own is."""

import hashlib
import json
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from engine.dsp.network import Network
from engine.errors import FileError, SettingError
from engine.files import check_size, read_whole, reading
from engine.stems.catalogue import CATALOGUE, DEMUCS_OUTPUTS, ModelAbsent
from engine.stems.contracts import Contract, Demucs, MdxNet, Spleeter, family_of
from engine.stems.edits import ModelFile, StemEdits, mdx_outputs
from engine.values import fingerprint

LIMIT_MB = 2048
PICKLES = (".pt", ".pth", ".th", ".ckpt", ".pkl", ".bin", ".safetensors")
SPLEETER_FILES = {"vocals": "voice", "accompaniment": "backing"} | {n: n for n in ("drums", "bass", "piano", "other")}
MDX_STEMS = {"vocals": "voice", "instrumental": "backing", "drums": "drums", "bass": "bass", "other": "other"}
MDX_NAME_HINTS = {"inst|kara_?2": "instrumental", "drum": "drums", "bass": "bass", "other": "other"}
USUAL_WINDOWS = {2048: 6144, 2560: 5120, 3072: 7680}  # by the bins, as in most of Ultimate Vocal Remover's models
UVR_HASHED_BYTES = 10000 * 1024  # it knows a model by the MD5 of its end

_open: WeakValueDictionary[tuple[Path, int, int], Network] = WeakValueDictionary()  # an export shares the window's


def open_model(edits: StemEdits) -> tuple[Contract, str]:
    """Return the model that is in force, and a digest of all that its stems depend on."""
    if own := edits.model_file:
        networks = _networks_at(Path(own.path))
        if _digest(networks) != own.digest:
            raise FileError(own.path, "is not the model that was chosen before; choose it again under Separation")
        return contract_of(networks, own.window, own.gain), fingerprint(replace(own, path=""))
    model = CATALOGUE[edits.model]
    if not model.is_here:
        raise ModelAbsent(model.name)
    try:
        networks = [_network(model.folder / file) for file in model.files]
        return contract_of(networks), _digest(networks)
    except FileError as error:
        raise FileError(error.path, f"{error.cause.rstrip('.')}. Remove the model, and download it again") from error


def contract_of(networks: list[Network], window: int = 0, gain: float = 1.0) -> Contract:
    first, family = networks[0], family_of(networks[0])
    if stranger := next((network for network in networks if family_of(network) is not family), None):
        raise FileError(stranger.path, f"is not the same kind of model as {first.path.name}")
    if family is MdxNet:
        if window < 2 * (bins := first.inputs[0].shape[2] or 0) or window % 2:
            raise FileError(first.path, f"needs an even window of at least {2 * bins} samples, not {window}")
        return MdxNet(first, window, gain)
    return Spleeter(tuple(networks)) if family is Spleeter else Demucs(first)


def inspect_model(path: Path) -> tuple[ModelFile, bool]:
    """Return the model in a file or folder, and whether its window and its stem are only a guess."""
    networks = _networks_at(path)
    first, place, digest = networks[0], str(path.absolute()), _digest(networks)
    if family_of(first) is MdxNet:
        return _inspect_mdx(first, place, digest)
    contract = contract_of(networks)
    if isinstance(contract, Spleeter):
        return ModelFile(place, digest, tuple(SPLEETER_FILES[_head(own.path)] for own in networks)), False
    declared = first.outputs[0].shape
    count = (len(declared) == 4 and declared[1]) or len(contract.separate(np.zeros((contract.frames, 2), np.float32)))
    if count not in (4, 6):
        raise FileError(path, f"gives {count} stems, but a model like HT Demucs gives 4 or 6")
    return ModelFile(place, digest, DEMUCS_OUTPUTS[:count]), False


def _networks_at(path: Path) -> list[Network]:
    if path.is_dir():
        files = sorted(path.glob("*.onnx"), key=lambda file: (_head(file) != "vocals", len(file.name)))
        if not files or (len(files) > 1 and _head(files[0]) != "vocals"):
            raise FileError(path, f"holds {len(files) or 'no'} .onnx files; give the model's own file")
        path = files[0]
    if family_of(network := _network(path)) is not Spleeter:
        return [network]
    ending = path.name[len(_head(path)) :]  # such as .int8.onnx
    siblings = [file for name in SPLEETER_FILES if (file := path.with_name(name + ending)).is_file()]
    if len(siblings) < 2 or path not in siblings:
        raise FileError(path, "is a part of Spleeter, which needs vocals.onnx and accompaniment.onnx in one folder")
    return [network if file == path else _network(file) for file in siblings]


def _network(path: Path) -> Network:
    with reading(path):
        status = path.stat()
    if path.suffix.lower() in PICKLES:
        raise FileError(path, "is a checkpoint, which Secco never loads; give a model's .onnx file")
    check_size(path, status.st_size, "model", LIMIT_MB)
    return _open.setdefault((path, status.st_size, status.st_mtime_ns), Network(path, large=True))


def _head(path: Path) -> str:
    return path.name.partition(".")[0]


def _digest(networks: list[Network]) -> str:
    return fingerprint([network.digest for network in networks])


def _inspect_mdx(network: Network, place: str, digest: str) -> tuple[ModelFile, bool]:
    bins, told = network.inputs[0].shape[2] or 0, _uvr_settings(network.path)
    hinted = (stem for hint, stem in MDX_NAME_HINTS.items() if re.search(hint, network.path.stem.lower()))
    stem = str(told.get("primary_stem", next(hinted, "vocals")))
    if stem.lower() not in MDX_STEMS:
        raise FileError(network.path, f"gives {stem[:40]!r}, but Secco has strips only for {', '.join(MDX_STEMS)}")
    try:
        window = int(told.get("mdx_n_fft_scale_set") or network.metadata.get("n_fft") or USUAL_WINDOWS.get(bins, 0))
        gain = float(told.get("compensate", 1.0))
        model = ModelFile(place, digest, mdx_outputs(MDX_STEMS[stem.lower()]), window or max(2 * bins, 2048), gain)
    except (TypeError, ValueError, OverflowError, SettingError) as error:
        raise FileError(network.path, f"has settings that make no sense ({error})") from error
    contract_of([network], model.window)
    return model, not told.keys() >= {"primary_stem", "mdx_n_fft_scale_set"}


def _uvr_settings(path: Path) -> dict[str, Any]:
    """Return what a JSON file of the model's name says, or else Ultimate Vocal Remover's own files beside it."""
    if (own := path.with_suffix(".json")).is_file():
        return _json_object(own)
    with reading(path) as file:
        file.seek(max(path.stat().st_size - UVR_HASHED_BYTES, 0))
        name = hashlib.md5(file.read(), usedforsecurity=False).hexdigest()
    with suppress(FileError):
        return _json_object(path.parent / "model_data" / f"{name}.json")
    with suppress(FileError):
        if isinstance(listed := _json_object(path.parent / "model_data" / "model_data.json").get(name), dict):
            return listed
    return {}


def _json_object(path: Path) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if isinstance(settings := json.loads(read_whole(path, "model's settings", 10)), dict):
            return settings
    raise FileError(path, "is not a JSON object of the model's settings")
