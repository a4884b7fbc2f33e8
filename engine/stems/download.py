"""Fetching a model from the Hugging Face hub. This is the only module that touches the network.

`hf_hub_download` throws away a download that is stopped, so the hub's client is asked for the bytes that are missing.
"""

import hashlib
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from engine.dsp.network import Network
from engine.errors import FileError, SeccoError
from engine.files import MEGABYTE, make_folder, unwritable
from engine.progress import POLL_S, Progress, share, silent
from engine.stems.catalogue import Pretrained
from engine.stems.contracts import family_of
from engine.stems.model_files import LIMIT_MB

PATIENCE_S = 15.0


class DownloadError(SeccoError):
    """The hub could not be reached, or did not give the model."""


@dataclass(frozen=True)
class _Offer:
    url: str
    size: int
    etag: str  # the SHA-256, for a large file
    path: Path

    @property
    def part(self) -> Path:
        """Named by its content, so that the start of one version is never joined to the end of another."""
        return self.path.with_name(f"{self.path.name}.{hashlib.sha256(self.etag.encode()).hexdigest()[:12]}.part")

    @property
    def held(self) -> int:
        return self.part.stat().st_size if self.part.exists() else 0


def download(model: Pretrained, progress: Progress = silent) -> None:
    """Fetch what is missing of a model. A file takes its name only once it is whole and opens as a separator."""
    os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")
    make_folder(model.folder)
    try:
        with _alone(model.folder, progress):
            offers = [_offer(model, file) for file in model.files if not (model.folder / file).is_file()]
            total, before = sum(offer.size for offer in offers), 0
            _check_room(model, total - sum(offer.held for offer in offers))
            for offer in offers:
                _fetch(model, offer, share(progress, before / total, (before + offer.size) / total))
                _accept(model, offer)
                before += offer.size
    except OSError as error:
        raise unwritable(model.folder, error) from error


@contextmanager
def _alone(folder: Path, progress: Progress) -> Iterator[None]:
    """Another window, or a download that was just cancelled, may be writing the same file."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / "download.lock")
    while not lock.is_locked:
        progress(0.0)
        with suppress(Timeout):
            lock.acquire(timeout=POLL_S)
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _asking(model: Pretrained, trouble: str) -> Iterator[None]:
    try:
        yield
    except (SeccoError, MemoryError):
        raise
    except Exception as error:  # the hub's and its HTTP library's errors share no narrower base
        if status := getattr(getattr(error, "response", None), "status_code", None):
            trouble = f"the hub refused it (HTTP {status}). Try again later"
        raise DownloadError(f"{model.title} could not be downloaded: {trouble}.") from error


def _offer(model: Pretrained, file: str) -> _Offer:
    from huggingface_hub import get_hf_file_metadata, hf_hub_url

    endpoint = os.environ.get("HF_ENDPOINT") or None
    with _asking(model, "the Hugging Face hub cannot be reached. Check the network, and try again"):
        url = hf_hub_url(model.repository, file, endpoint=endpoint)
        told = get_hf_file_metadata(url, token=False, timeout=PATIENCE_S, endpoint=endpoint)
    if not (told.size and told.etag and told.size <= LIMIT_MB * MEGABYTE):
        raise DownloadError(f"{model.title} could not be downloaded: what the hub offers as {file} is not a model.")
    return _Offer(told.location, told.size, told.etag, model.folder / file)


def _check_room(model: Pretrained, needed: int) -> None:
    if (free := shutil.disk_usage(model.folder).free) < needed:
        cause = f"{model.title} needs {-(-needed // 10**6):,} MB more, but the disk has only {free // 10**6:,} MB free"
        raise FileError(model.folder, cause)


def _fetch(model: Pretrained, offer: _Offer, progress: Progress) -> None:
    from huggingface_hub import get_session

    if (held := offer.held) >= offer.size:
        return
    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={held}-"} if held else {})
    broken = "the connection broke off. Try again, and it goes on from where it stopped"
    with (
        offer.part.open("ab", buffering=0) as file,
        _asking(model, broken),
        get_session().stream("GET", offer.url, headers=headers, timeout=PATIENCE_S, follow_redirects=True) as answer,
    ):
        answer.raise_for_status()
        if answer.status_code != 206:  # the server begins again
            held = file.truncate(0)
        for piece in answer.iter_bytes():
            left, held = memoryview(piece), held + len(piece)
            try:
                while left:
                    left = left[file.write(left) :]
            except OSError as error:
                raise unwritable(offer.path, error) from error
            if held > offer.size:
                break
            progress(held / offer.size)
        if held < offer.size:
            raise EOFError


def _accept(model: Pretrained, offer: _Offer) -> None:
    trouble, network = "", Network(offer.part, large=True)
    if offer.held != offer.size or (re.fullmatch("[0-9a-f]{64}", offer.etag) and network.digest != offer.etag):
        trouble = "arrived damaged. Try again"
    else:
        try:
            family_of(network)
        except FileError:
            trouble = "is not a separator that Secco can run"
    del network  # Windows renames no file that is open
    if not trouble:
        offer.part.replace(offer.path)
    for leftover in offer.path.parent.glob(f"{offer.path.name}.*.part"):
        leftover.unlink()
    if trouble:
        raise DownloadError(f"{model.title} could not be downloaded: {offer.path.name} {trouble}.")
