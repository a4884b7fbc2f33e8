"""A file's cues as markers, and the markers as an export's cues."""

from dataclasses import replace

from engine.audio.metadata import Cue
from engine.practice.beat_grid import LATEST_S
from engine.practice.edits import MOST_MARKERS, Marker
from engine.project.song import Song
from engine.text import as_label


def with_cues_as_markers(song: Song) -> Song:
    """For a recording that has just been opened."""
    markers = tuple(map(_as_marker, song.recording.metadata.cues))
    if not 0 < len(markers) <= MOST_MARKERS:
        return song
    return song.with_edits(song.edits.with_practice(markers=markers, holds_cues=True))


def exported_cues(song: Song) -> tuple[Cue, ...]:
    """Return the file's cues that still stand, each with its number and note, and then the user's markers."""
    practice, cues = song.edits.practice, song.recording.metadata.cues
    markers, known = set(practice.markers), set(map(_as_marker, cues))
    kept = (cue for cue in cues if not practice.holds_cues or _as_marker(cue) in markers)
    return *kept, *(Cue(own.start_s, own.name, own.end_s) for own in practice.markers if own not in known)


def _as_marker(cue: Cue) -> Marker:
    marker = Marker(min(max(cue.start_s, 0.0), LATEST_S), as_label(cue.name))
    is_region = cue.end_s is not None and marker.start_s < cue.end_s <= LATEST_S
    return replace(marker, end_s=cue.end_s) if is_region else marker
