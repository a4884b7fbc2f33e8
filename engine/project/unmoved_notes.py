"""The notes that the paper's editor was asked to move and could not. The other methods have no such failure."""

import numpy as np

from engine.progress import Progress, silent
from engine.project.analyses import analysed
from engine.project.lines import Line, lines_of
from engine.project.needed_analyses import heard_analyses
from engine.project.render import pitch_sources
from engine.project.song import Song
from engine.voice.editing.change import controls_along, edited_frames
from engine.voice.editing.heard_melody import before_timing
from engine.voice.editing.pieces import Material, cut_into_pieces
from engine.voice.melody import STEP_S

LEAST_CENTS, LEAST_S = 10.0, 0.08  # a smaller or shorter move, such as a neighbour's glide, is not missed
LEAST_SHARE = 0.45  # on 110 karaoke notes, it names 41 of the 51 whose old pitch stays the louder, and 6 others
NAMED_NOTES = 5


def unmoved_notes(song: Song, progress: Progress = silent) -> list[float]:
    """Return when each starts, as it was sung. The separation that this needs is the one that the render uses."""
    if song.edits.voice.edit_method != "cqt":
        return []
    song = analysed(song, heard_analyses(song), progress)
    lines = [line for line in lines_of(song.edits) if line.is_edited(song.edits) and line.alone(song) is None]
    return sorted({start_s for line in lines for start_s in _unmoved_in(song, line, progress)})


def unmoved_notices(starts_s: list[float]) -> list[str]:
    if not starts_s:
        return []
    times = ", ".join(f"{start_s:.2f}" for start_s in starts_s[:NAMED_NOTES])
    more = f" and {len(starts_s) - NAMED_NOTES:,} more" * (len(starts_s) > NAMED_NOTES)
    notes, them = ("note", "it") if len(starts_s) == 1 else ("notes", "them")
    return [
        f"The constant-Q method could not move the {notes} at {times} s{more}: it takes most of a steady note for "
        f"backing. Move {them} with the automatic method, or give a vocal stem."
    ]


def _unmoved_in(song: Song, line: Line, progress: Progress) -> list[float]:
    from engine.voice.editing.constant_q import taken_share

    if not (melody := line.melody(song)):
        return []
    melody = before_timing(melody)
    contour, controls = melody.contour, controls_along(melody, line.curve)
    material = Material(song.audio, next(iter(pitch_sources(song).values())), None, contour, song.memo)
    edited = np.ones(len(contour), bool) if line.is_added else edited_frames(melody, curve=line.curve)
    pieces, unmoved = cut_into_pieces(contour, edited), []
    for done, note in enumerate(melody.notes):
        progress(done / len(melody.notes))
        frames = slice(*contour.frames_in(note.start_s, note.end_s))
        if not edited[frames].any():
            continue
        time_s = np.arange(frames.start, frames.stop) * STEP_S
        moved_s = time_s[np.abs(controls(time_s).cents) >= LEAST_CENTS]
        is_asked = len(moved_s) * STEP_S >= min(LEAST_S, (note.end_s - note.start_s) / 2)
        if is_asked and taken_share(material, pieces, moved_s) < LEAST_SHARE:
            unmoved.append(note.start_s)
    return unmoved
