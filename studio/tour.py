"""What `run.py` does where there is no display: each job on one recording, and a picture of the window."""

import os
import sys
import tempfile
import time
from pathlib import Path

from engine.errors import SeccoError
from studio.commands.main import main as secco
from studio.folders import prepare_libraries
from studio.terminal import BAD_INPUT, prepare_streams, say

VIBRATO_HZ, VIBRATO_CENTS = 5.5, 50


def tour(out: Path, given: Path | None) -> int:
    from engine.project.project_file import looks_like_project
    from resources.demo.files import write_demo

    out.mkdir(parents=True, exist_ok=True)
    song, score = (given, None) if given else write_demo(out)
    if looks_like_project(song):
        jobs: list[list[object]] = [["render", song, "-o", out / "rendered.wav"]]
    else:
        jobs = [
            ["info", song],
            ["dereverb", song, "-o", out / "dry.wav", "--reverb", out / "reverb.wav"],
            ["pitch", song, "-o", out / "pitch.csv", "--notes", out / "notes.csv"],
            ["separate", song, "--voice", out / "voice.wav", "--backing", out / "backing.wav"],
            ["edit", song, "--curve", out / "shift.csv", "-o", out / "retuned.wav"],
        ]
    if score:
        jobs.append(["align", song, score, "-o", out / "map.csv", "--midi", out / "retimed.mid"])
        jobs.append(["remix", song, score, "--stems", out / "parts"])
    for job in jobs:
        if job[0] == "edit":
            _raise_longest_note(out / "notes.csv", out / "shift.csv")
        print("secco", *job, flush=True)
        if status := secco([str(word) for word in job]):
            return status
    _take_picture(out / "window.png", song, score)
    print(f"The results, and a picture of the window, are in {out}")
    return 0


def _raise_longest_note(notes_path: Path, curve_path: Path) -> None:
    import numpy as np

    from engine.tables import write_table

    rows = [line.split(",") for line in notes_path.read_text().splitlines()[1:]]
    spans = [(float(row[0]), float(row[1])) for row in rows] or [(0.0, 1.0)]
    start_s, end_s = max(spans, key=lambda span: span[1] - span[0])
    time_s = np.linspace(start_s, end_s, 200)
    ramp = (np.minimum(time_s - start_s, end_s - time_s) / 0.04).clip(max=1)
    cents = ramp * (200 + VIBRATO_CENTS * np.sin(2 * np.pi * VIBRATO_HZ * time_s))
    write_table(curve_path, {"time_s": time_s, "cents": cents})


def _take_picture(path: Path, song: Path, score: Path | None) -> None:
    from studio.launch import start_application
    from studio.window.window import Window

    application = start_application()
    window = Window()
    window.show()
    window.open(*filter(None, (song, score)))
    for tool in (None, next(tool for tool in window.side.tools if tool.name == "Voice")):
        if tool:
            window.side.open(tool)
        while not (window.bench.jobs.is_idle and window.bench.canvas.spectrogram.is_complete):
            application.processEvents()
            time.sleep(0.01)
    application.processEvents()
    window.grab().save(str(path))
    window.shut_down()


if __name__ == "__main__":
    prepare_streams()
    prepare_libraries()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        os.environ["SECCO_HOME"] = home  # the tour leaves the user's settings and recent files alone
        try:
            sys.exit(tour(Path(sys.argv[1]), Path(sys.argv[2]) if sys.argv[2:] else None))
        except (SeccoError, OSError) as error:
            say(error)
            sys.exit(BAD_INPUT)
