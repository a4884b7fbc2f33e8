"""The demo as two ordinary files, which go through the same readers and analyses as any others."""

from pathlib import Path

from engine.audio.audio import Audio
from engine.audio.reader import read_recording
from engine.audio.recording import Recording
from engine.audio.writer import write_audio
from engine.errors import FileError
from engine.memo import Memo
from engine.progress import Progress, silent
from engine.project.edits import Edits
from engine.project.song import Song
from engine.score.midi_writer import write_midi
from engine.score.reader import read_score
from resources.demo.tune import demo_score


def write_demo(folder: Path) -> tuple[Path, Path]:
    """Return the recording and the score. Files that are there stay, since a user's project may lean on them."""
    recording_path, score_path = folder / "Demo.flac", folder / "Demo.mid"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(folder, f"cannot be made: {error.strerror}") from error
    if not score_path.exists():
        write_midi(score_path, demo_score())
    if not recording_path.exists():
        from resources.demo.performance import RATE, perform

        audio = Audio.of(perform(demo_score()), RATE)
        write_audio({recording_path: audio}, Recording(audio, tags=(("title", "Demo"), ("artist", "Secco"))))
    return recording_path, score_path


def open_demo(folder: Path, memo: Memo, progress: Progress = silent) -> Song:
    recording_path, score_path = write_demo(folder)
    return Song(read_recording(recording_path, progress), memo, Edits().with_score(score=read_score(score_path)))
