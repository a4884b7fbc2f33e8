"""The lines of a song. A line is anything with notes to edit, and one editor serves them all.

A note is known by its line and the time at which it was performed, which no edit of it or of a neighbour changes.
To add a kind of line, add a function to `SOURCES`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from engine.audio.audio import Audio
from engine.mixer.stem import BACKING, VOICE
from engine.project.analyses import ALIGNMENT, EVIDENCE, MELODY, Analysis
from engine.project.edits import Edits
from engine.project.score_parts import part_alone, part_analysis, part_melody
from engine.project.song import Song
from engine.score.voices import OF_PART, single_lines
from engine.voice.editing.shift_curve import ShiftCurve
from engine.voice.editing.time_map import TimeMap
from engine.voice.edits import LEAD, SECOND_SINGER, Harmony
from engine.voice.melody import Melody
from engine.voice.unvoiced.sounds import UnvoicedSound


@dataclass(frozen=True)
class Line:
    id: str
    name: str
    melody: Callable[[Song], Melody | None]  # with the user's edits; None until it is found
    analyses: tuple[Analysis, ...] = ()  # those that find it
    alone: Callable[[Song], Audio | None] = lambda song: None  # its sound without the rest, where that is known
    stem: str = VOICE.id  # whose strip its edits go through
    part: int | None = None  # the same among a score's strips; with None its notes decide
    curve: ShiftCurve | None = None
    timing: TimeMap | None = None
    unvoiced: tuple[UnvoicedSound, ...] = ()  # the breaths and sibilants whose level is changed
    with_harmonies: bool = False  # the recording's harmony singers follow its changes of note
    is_added: bool = False  # it is a harmony, which is heard beside the line that it is made from
    estimate: Callable[[Song], Audio | None] = lambda song: None  # a separator's guess at its sound alone

    def is_edited(self, edits: Edits) -> bool:
        melody = edits.voice.melody_of(self.id)
        return bool(self.is_added or self.curve or self.timing or self.unvoiced or (melody and melody.is_edited))


def _lead(edits: Edits) -> list[Line]:
    voice = edits.voice
    is_duet = voice.melody_of(SECOND_SINGER) is not None
    return [
        Line(
            LEAD,
            "Lead voice",
            lambda song: song.melody,
            (EVIDENCE, MELODY),
            lambda song: None if is_duet else song.evidence.voice,  # a vocal stem holds both singers
            estimate=lambda song: None if is_duet else song.evidence.estimate,
            part=voice.sung_part,
            unvoiced=voice.unvoiced,
            with_harmonies=voice.edit_method == "harmonies" and not is_duet,
        )
    ]


def _parts(edits: Edits) -> list[Line]:
    """The score's parts that play one note at a time."""
    score = edits.score.score
    named = {number: score.parts[number].name for number in single_lines(score)} if score else {}
    return [
        Line(
            OF_PART + name,
            name,
            partial(part_melody, name),
            (ALIGNMENT, part_analysis(name)),
            partial(part_alone, number),
            stem=VOICE.id if number == edits.voice.sung_part else BACKING.id,
            part=number,
        )
        for number, name in named.items()
    ]


def _stored(line: str) -> Line:
    return Line(line, line.capitalize(), lambda song: song.edits.voice.melody_of(line))


def _harmony(harmony: Harmony, source: Line) -> Line:
    own = replace(_stored(harmony.line), name=harmony.name, stem=harmony.line, is_added=True)
    own = replace(own, alone=source.alone, estimate=source.estimate)
    if harmony.curve is None:
        return replace(own, analyses=source.analyses)
    return replace(own, melody=source.melody, analyses=source.analyses, curve=harmony.curve, timing=source.timing)


SOURCES: tuple[Callable[[Edits], list[Line]], ...] = (_lead, _parts)


def lines_of(edits: Edits) -> list[Line]:
    """Return the lead, the lines that the other sources offer, any that only the edits hold, and the harmonies."""
    voice, lines = edits.voice, {line.id: line for source in SOURCES for line in source(edits)}
    known = {*lines, *(harmony.line for harmony in voice.harmonies)}
    lines |= {own.line: _stored(own.line) for own in voice.lines if own.line not in known}
    if voice.curve_line in lines:
        lines[voice.curve_line] = replace(lines[voice.curve_line], curve=voice.curve, timing=voice.timing)
    return [*lines.values(), *(_harmony(own, lines.get(own.source) or _stored(own.source)) for own in voice.harmonies)]


def line_of(edits: Edits, wanted: str) -> Line:
    """Return the line with this id, or the lead if it is gone, as after an undo."""
    lines = lines_of(edits)
    return next((line for line in lines if line.id == wanted), lines[0])
