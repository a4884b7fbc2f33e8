"""A score's pedals, controllers, keys, lyrics and markers in the recording's time."""

from engine.alignment.alignment import SAME_TIME_S, Alignment
from engine.score.events import (
    CONTROL,
    KEY,
    KEY_PRESSURE,
    SOSTENUTO,
    SUSTAIN,
    WORDS,
    Events,
    Row,
    fifths_of,
    key_signature,
)
from engine.score.score import Score

PEDALS = (SUSTAIN, SOSTENUTO)
PARAMETERS = (6, 38, *range(96, 102))  # controllers that mean something only in their order, such as a bend's range


def played_events(score: Score, alignment: Alignment) -> Events:
    """After a jump, each control is set as the score has it there. No pedal is left down."""
    rows = [_in_key_played(row, alignment.transposition) for row in score.events.rows()]
    played: list[Row] = []
    sent: dict[tuple[int, int, int], bytes] = {}
    for number, passage in enumerate(alignment.passages):
        earlier = [row for row in rows if row[0] + SAME_TIME_S < passage.score_s[0]]
        at_s = float(passage.audio_s[0]) if number else 0.0
        if not number:
            played += [(at_s, *row[1:]) for row in earlier if row[2] == CONTROL and row[3][0] in PARAMETERS]
        wanted = {control: bytes([control[2], 0]) for control in sent if control[1] == CONTROL and control[2] in PEDALS}
        wanted |= {control: row[3] for row in earlier if (control := _control_of(row))}
        own = [(at_s, *control[:2], data) for control, data in wanted.items() if sent.get(control) != data]
        inside = [row for row in rows if passage.score_s[0] <= row[0] + SAME_TIME_S < passage.score_s[-1]]
        times_s = passage.played_at([row[0] for row in inside]).tolist()  # type: ignore[arg-type]
        for time_s, row in zip(times_s, inside, strict=True):
            own.append((at_s if row[2] == KEY and row[0] <= passage.score_s[0] else time_s, *row[1:]))
        sent |= {control: row[3] for row in own if (control := _control_of(row))}
        played += own
    end_s = float(alignment.passages[-1].audio_s[-1])
    down = [control for control, data in sent.items() if control[1] == CONTROL and control[2] in PEDALS and data[1]]
    return Events.of(played + [(end_s, part, CONTROL, bytes([pedal, 0])) for part, _, pedal in down])


def _control_of(row: Row) -> tuple[int, int, int] | None:
    """Return what an event sets until the next of its kind, if it sets anything."""
    _, part, kind, data = row
    if kind in WORDS or kind == KEY_PRESSURE or (kind == CONTROL and data[0] in PARAMETERS):
        return None
    return part, kind, data[0] if kind == CONTROL else 0


def _in_key_played(row: Row, semitones: int) -> Row:
    return (*row[:3], key_signature(fifths_of(row[3]), bool(row[3][1]), semitones)) if row[2] == KEY else row
