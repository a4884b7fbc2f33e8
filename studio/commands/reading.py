"""Reading the recording that a subcommand analyses."""

import threading
from pathlib import Path

from engine.audio.recording import Recording
from engine.progress import Progress


def read_while_warming_up(
    path: Path, progress: Progress, track: int | None = None, *, with_kernels: bool = True
) -> Recording:
    """Read a recording while another thread loads the libraries, which takes about as long as decoding a song."""
    from engine.audio.reader import read_recording

    loader = threading.Thread(target=_load_libraries, args=(with_kernels,))

    def watch(fraction: float) -> None:
        if fraction > 0 and loader.ident is None:  # not sooner, or a refusal of the header would wait for it
            loader.start()
        progress(fraction)

    recording = read_recording(path, watch, track)
    if loader.ident is not None:
        loader.join()
    return recording


def _load_libraries(with_kernels: bool) -> None:
    from engine.dsp.warm_up import warm_up

    warm_up(with_kernels=with_kernels)
