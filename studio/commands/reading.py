"""Reading the recording that a subcommand analyses."""

import threading
from pathlib import Path

from engine.audio.recording import Recording
from engine.progress import Progress


def read_while_warming_up(path: Path, progress: Progress, track: int | None = None, **wanted: bool) -> Recording:
    """Read a recording while another thread loads the libraries, which takes about as long as decoding a song.

    `wanted` is passed on to `warm_up`, to leave out a library that the job does without.
    """
    from engine.audio.reader import read_recording

    loader = threading.Thread(target=_load_libraries, kwargs=wanted)

    def watch(fraction: float) -> None:
        if fraction > 0 and loader.ident is None:  # not sooner, or a refusal of the header would wait for it
            loader.start()
        progress(fraction)

    recording = read_recording(path, watch, track)
    if loader.ident is not None:
        loader.join()
    return recording


def _load_libraries(**wanted: bool) -> None:
    from engine.dsp.warm_up import warm_up

    warm_up(**wanted)
