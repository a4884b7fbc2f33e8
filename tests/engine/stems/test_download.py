import shutil
from types import SimpleNamespace

import pytest

import secco
from engine.errors import Cancelled
from engine.stems import download as downloading
from engine.stems.catalogue import CATALOGUE
from engine.stems.download import download
from tests.disks import disk_with_room_for
from tests.models import write_spleeter

MODEL = CATALOGUE["htdemucs"]


@pytest.fixture
def content(hub, tmp_path):
    return hub.offer("htdemucs", tmp_path)


def kept():
    return (MODEL.folder / MODEL.files[0]).read_bytes()


def test_the_terminal_lists_fetches_and_removes(hub, tmp_path, secco_command):
    hub.files = {path.name: path.read_bytes() for path in write_spleeter(tmp_path / "offered").iterdir()}

    def row(*words):
        status, listing, said = secco_command("models", *words)
        assert status == 0
        return next(line.split()[:5] for line in listing.splitlines() if line.startswith("spleeter")), said

    assert row()[0] == ["spleeter", "no", "79", "MB", "MIT"] and not hub.asked
    listed, said = row("--download", "spleeter")
    assert listed[1] == "yes" and all(fact in said for fact in ("79 MB", "huggingface.co/csukuangfj", "MIT"))
    assert secco.models() == {"htdemucs": False, "htdemucs-6s": False, "spleeter": True}
    assert row("--remove", "spleeter")[0][1] == "no"
    assert secco_command("models", "--remove", "..")[0] == 2


def test_no_other_job_downloads(hub, content):
    with pytest.raises(secco.SeccoError, match="secco models --download htdemucs"):
        secco.separate("song.wav", model="htdemucs")
    assert not hub.asked


@pytest.mark.parametrize("trouble", ["break", "stall", "cancel", "full disk", "no ranges"])
def test_a_download_that_stops_goes_on_from_there(hub, content, trouble, monkeypatch):
    def progress(fraction):
        if trouble == "cancel" and fraction > 0:
            raise Cancelled("cancelled")

    monkeypatch.setattr(downloading, "PATIENCE_S", 1.0 if trouble == "stall" else 15)
    hub.cut_at, hub.stalls = None if trouble == "full disk" else 2000, trouble == "stall"
    cause = {"cancel": "cancelled", "full disk": "cannot be written"}.get(trouble, "broke off")
    with disk_with_room_for(2000 if trouble == "full disk" else 2**30), pytest.raises(secco.SeccoError, match=cause):
        download(MODEL, progress)
    assert not MODEL.is_here
    hub.cut_at, hub.stalls, hub.ignores_ranges = None, False, trouble == "no ranges"

    download(MODEL)

    assert kept() == content and hub.asked[-1] == ("GET", 0 if trouble == "no ranges" else 2000)
    assert not list(MODEL.folder.glob("*.part"))


def test_each_failure_is_named_and_leaves_no_model(hub, content, monkeypatch):
    def refused(cause):
        with pytest.raises(secco.SeccoError, match=cause):
            secco.models(download="htdemucs")
        assert not MODEL.is_here and not list(MODEL.folder.glob("*.part"))

    hub.status = 403
    refused("refused it .HTTP 403")
    hub.status, hub.etag = None, "ab" * 32
    refused("arrived damaged")
    hub.etag, hub.files[MODEL.files[0]] = None, b"<html>Please sign in</html>"
    refused("not a separator")
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=5))
        refused("disk has only 0 MB free")
    hub.close()
    refused("cannot be reached")
