"""Compiling the numba kernels once, in a process of their own, where the compiler cannot stall the window."""

import hashlib
import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from engine.progress import Progress
from engine.values import fingerprint

USUAL_S = 40  # only for the progress bar
CHECK_S = 0.1


@cache
def _engine_digest() -> str:
    """Tell this engine's code from any other, whose compiled kernels must not be taken for its own."""
    digest = hashlib.sha256()
    for source in sorted((Path(__file__).parents[1] / "engine").rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()


def _marker() -> Path:
    release = fingerprint(_engine_digest(), metadata.version("numba"), sys.version, str(Path(__file__).parent))
    return Path(os.environ["NUMBA_CACHE_DIR"], f"compiled-{release}")


def are_compiled() -> bool:
    return _marker().exists()


def compile_in_background(progress: Progress) -> None:
    """A failure costs nothing but time: each kernel is then compiled when it is first called."""
    quiet = subprocess.DEVNULL
    root = str(Path(__file__).parents[1])
    with subprocess.Popen([sys.executable, "-m", __name__], cwd=root, stdin=quiet, stdout=quiet, stderr=quiet) as child:
        try:
            waited_s = 0.0
            while child.poll() is None:
                progress(waited_s / (waited_s + USUAL_S / 3))
                with suppress(subprocess.TimeoutExpired):
                    child.wait(CHECK_S)
                waited_s += CHECK_S
        finally:
            child.kill()


def _run_every_job() -> None:
    """Take a few seconds of the demo through each default method."""
    from dataclasses import replace

    from engine.audio.recording import Recording
    from engine.memo import Memo
    from engine.mixer.strips import with_strip
    from engine.project.analyses import ALIGNMENT, MELODY, ROOM, analysed
    from engine.project.beats import BEATS
    from engine.project.render import render
    from engine.project.song import Song
    from engine.project.stem_sources import stems_of
    from engine.voice.expression import NoteEdit
    from resources.demo.files import open_demo

    with tempfile.TemporaryDirectory() as folder:
        demo = open_demo(Path(folder), Memo())
    song = replace(demo, recording=Recording(demo.audio.excerpt(0, 10 * demo.audio.rate)))
    song = analysed(song, (ROOM, MELODY, ALIGNMENT))
    analysed(Song(song.recording), [BEATS])
    assert song.melody is not None
    notes = tuple(replace(note, edit=NoteEdit(shift_cents=100)) for note in song.melody.notes[:2])
    edits = song.edits.with_room(amount=1.0).with_voice(melody=replace(song.melody, notes=notes))
    for by_score in (False, True):
        edits = edits.with_mix(prefers_score=by_score)
        mix = with_strip(edits.mix, stems_of(edits)[0], gain_db=3.0)
        render(song.with_edits(replace(edits, mix=mix))).samples()


if __name__ == "__main__":
    _run_every_job()
    _marker().touch()
