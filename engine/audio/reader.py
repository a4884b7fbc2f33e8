"""Opening recordings."""

from pathlib import Path

import soundfile

from engine.audio.audio import Audio
from engine.audio.recording import Recording
from engine.errors import FileError
from engine.progress import Progress, silent


def read_recording(path: Path, progress: Progress = silent) -> Recording:
    try:
        with soundfile.SoundFile(path) as file:
            return Recording(Audio.of(file.read(dtype="float32", always_2d=True), file.samplerate), path, file.subtype)
    except soundfile.LibsndfileError as error:
        raise FileError(path, error.error_string) from error
