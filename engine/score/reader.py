"""Opening scores. What a file is shows in its content, never in its name."""

from contextlib import suppress
from pathlib import Path

from engine.errors import FileError
from engine.files import read_whole, reading
from engine.score.draft import LARGEST_MB, BadScore
from engine.score.midi_reader import HEADER, read_midi
from engine.score.musicxml_reader import read_musicxml
from engine.score.score import Score
from engine.score.xml_document import ZIP_MARK, begins_like_musicxml
from engine.text import as_label

EXTENSIONS = (".mid", ".midi", ".kar", ".rmi", ".musicxml", ".mxl", ".xml")  # for file dialogs
WRAPPER_BYTES = 1024  # RIFF and MacBinary put a header of their own before MIDI's
PROLOGUE_BYTES = 65536


def read_score(path: Path) -> Score:
    content = read_whole(path, "score", LARGEST_MB)
    try:
        if _is_midi(content):
            return read_midi(content, as_label(path.stem))
        if content.startswith(ZIP_MARK) or begins_like_musicxml(content[:PROLOGUE_BYTES]):
            return read_musicxml(content, as_label(path.stem))
        raise BadScore("is not a MIDI or MusicXML score")
    except BadScore as error:
        raise FileError(path, str(error)) from error


def looks_like_score(path: Path) -> bool:
    with suppress(FileError), reading(path) as file:
        head = file.read(PROLOGUE_BYTES)
        return _is_midi(head) or begins_like_musicxml(head)
    return False


def _is_midi(content: bytes) -> bool:
    return HEADER in content[:WRAPPER_BYTES]
