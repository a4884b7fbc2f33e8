"""Plain notation for a score that has none: its notes rounded to a grid, in one voice on each staff."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from engine.arrays import Doubles, Ints
from engine.score.events import KEY, fifths_of
from engine.score.instruments import KEYBOARDS
from engine.score.manuscript import add_part, cut_into_pages, new_excerpt
from engine.score.musicxml_ornaments import SEMITONES, SHARPENED, alteration_in_key
from engine.score.score import Score

QUARTER = 96  # ticks
TYPES = {384: "whole", 192: "half", 96: "quarter", 48: "eighth", 24: "16th", 12: "32nd", 6: "64th"}
VALUES = sorted(
    [(ticks, name, 0) for ticks, name in TYPES.items()]
    + [(ticks * 3 // 2, name, 1) for ticks, name in TYPES.items() if ticks > 6]
)
FINER_BY = 0.04  # beats by which a finer grid must fit the onsets better
MIDDLE_C, WIDEST_STAFF = 60, 30
MAJOR = np.array([1, 0, 1, 0, 1, 1, 0, 1, 0, 1, 0, 1])
ACCIDENTALS = {-1: "flat", 0: "natural", 1: "sharp"}
MOST_HEADS = 10  # in one chord
# The places of General MIDI's drums on a percussion staff, as pitches of the treble clef.
DRUM_PLACES = {
    key: place
    for place, keys in {
        65: (35, 36),
        72: (37, 38, 39, 40),
        79: (42, 46),
        62: (44,),
        69: (41, 43),
        74: (45, 47),
        76: (48, 50),
        77: (51, 53, 59),
        81: (49, 52, 55, 57),
    }.items()
    for key in keys
}
OTHER_DRUM_PLACE = 71


class PlainManuscript:
    def __init__(self, score: Score) -> None:
        self._score = score
        notes, bars = score.notes, score.bars
        self._beat_counts = [max(len(bar.beats_s), 1) for bar in bars]
        self._first_beats = np.cumsum([0, *self._beat_counts])
        beats_s = [at_s for bar in bars for at_s in ((bar.start_s, *bar.beats_s[1:]))] or [0.0]
        last_s = beats_s[-1] - beats_s[-2] if len(beats_s) > 1 else score.seconds - beats_s[0]
        beats_s.append(beats_s[-1] + max(last_s, 1e-3))
        self._starts, self._ends = (
            np.interp(at_s, beats_s, np.arange(len(beats_s))) for at_s in (notes.start_s, notes.end_s)
        )
        self._pitches = notes.midi_pitch.round().clip(12, 127).astype(np.int64)
        is_drum = np.array([part.is_drums for part in score.parts], bool)[notes.part]
        self._pitches[is_drum] = [DRUM_PLACES.get(key, OTHER_DRUM_PLACE) for key in self._pitches[is_drum].tolist()]
        self._staves = [self._staves_of(number) for number in range(len(score.parts))]
        self._keys = [(at_s, fifths_of(data)) for at_s, _, kind, data in score.events.rows() if kind == KEY]
        if not any(fifths for _, fifths in self._keys):  # C major is also what a program writes when it is not told
            self._keys = [(0.0, self._likely_fifths())]
        counts = np.diff(np.searchsorted(self._starts, self._first_beats)) + sum(map(len, self._staves))
        self.pages = cut_into_pages(counts.tolist())

    def excerpt(self, bars: range, hidden: Collection[int]) -> Element:
        root, listing = new_excerpt()
        score = self._score
        for number in (number for number in range(len(score.parts)) if number not in hidden):
            measures, stated = add_part(root, listing, score.parts[number].name * (len(score.parts) > 1)), None
            staves = self._staves[number]
            for bar in bars:
                measure = SubElement(measures, "measure", number=score.bars[bar].name, id=f"m{score.written_bars[bar]}")
                unit, count = 2 ** (score.bars[bar].beat_unit.bit_length() - 1), self._beat_counts[bar]
                keys = [fifths for at_s, fifths in self._keys if at_s <= score.bars[bar].start_s + 1e-3]
                fifths = 0 if score.parts[number].is_drums else (keys or [self._keys[0][1]])[-1]
                _add_attributes(measure, (fifths, count, unit), stated, [clef for clef, _ in staves])
                stated, beat = (fifths, count, unit), 4 * QUARTER // unit
                for staff, (_, own) in enumerate(staves, 1):
                    if staff > 1:
                        _add(SubElement(measure, "backup"), duration=count * beat)
                    self._add_staff(measure, own, bar, beat, staff, fifths)
        return root

    def _staves_of(self, number: int) -> list[tuple[str, Ints]]:
        """Each staff's clef, and its notes."""
        own, part = np.flatnonzero(self._score.notes.part == number), self._score.parts[number]
        if not len(own) or part.is_drums:
            return [("percussion" if part.is_drums else "G", own)]
        pitches = self._pitches[own]
        low, middle, high = np.quantile(pitches, [0.1, 0.5, 0.9])
        if low < MIDDLE_C - 5 and high > MIDDLE_C + 5 and (part.program in KEYBOARDS or high - low > WIDEST_STAFF):
            return [("G", own[pitches >= MIDDLE_C]), ("F", own[pitches < MIDDLE_C])]
        return [("G" if middle >= MIDDLE_C + 1 else "F", own)]

    def _likely_fifths(self) -> int:
        is_pitched = np.array([not part.is_drums for part in self._score.parts])[self._score.notes.part]
        heard = np.bincount(self._pitches[is_pitched] % 12, minlength=12)
        return max(range(-6, 7), key=lambda fifths: (heard @ np.roll(MAJOR, 7 * fifths), -abs(fifths)))

    def _add_staff(self, measure: Element, own: Ints, bar: int, beat: int, staff: int, fifths: int) -> None:
        first, count = int(self._first_beats[bar]), self._beat_counts[bar]
        own = own[(self._ends[own] > first - 1) & (self._starts[own] < first + count + 1)]
        starts, ends = self._starts[own] - first, self._ends[own] - first
        grids = {at: _grid(starts[(starts >= at) & (starts < at + 1)] - at, beat) for at in range(-1, count + 1)}

        def rounded(place: float) -> int:
            steps = grids.get(int(place // 1), 1)
            return round(place * steps) * beat // steps

        spans = {}
        for note, start, end in zip(own.tolist(), starts.tolist(), ends.tolist(), strict=True):
            step = beat // grids.get(rounded(start) // beat, 1)
            spans[note] = rounded(start), max(rounded(end + 0.1 * min(end - start, 1)), rounded(start) + step)
        edges = {0, count * beat, *(tick for span in spans.values() for tick in span if 0 < tick < count * beat)}
        edges |= {(at + side) * beat for at in range(count) if grids[at] == 3 for side in (0, 1)}
        altered: dict[tuple[str, int], int] = {}
        beams: dict[int, list[Element | None]] = defaultdict(list)
        beamed = 3 * beat if beat < QUARTER and count % 3 == 0 else max(beat, QUARTER)
        for begin, end in pairwise(sorted(edges)):
            is_triplet = grids[begin // beat] == 3 and end - begin < beat
            for at, ticks, name, dots in _values(begin, end, beat, is_triplet=is_triplet):
                chord = {int(self._pitches[note]): note for note, span in spans.items() if span[0] <= at < span[1]}
                for place, (pitch, note) in enumerate(sorted(chord.items())[:MOST_HEADS] or [(0, -1)]):
                    element = SubElement(measure, "note", {"id": f"n{note}_{bar}_{at}"} if chord else {})
                    if place:
                        SubElement(element, "chord")
                    else:
                        beams[at // beamed].append(
                            element if chord and name not in ("quarter", "half", "whole") else None
                        )
                    letter, alter, octave = _spelt(pitch, fifths)
                    if chord:
                        _add(SubElement(element, "pitch"), step=letter, alter=alter, octave=octave)
                    else:
                        SubElement(element, "rest", {"measure": "yes"} if len(edges) == 2 else {})
                    _add(element, duration=ticks if len(edges) > 2 or chord else end, voice=staff, type=name)
                    element.extend(Element("dot") for _ in range(dots))
                    ties = ["stop"] * (spans[note][0] < at) + ["start"] * (spans[note][1] > at + ticks) if chord else []
                    if (
                        chord
                        and "stop" not in ties
                        and alter != altered.get((letter, octave), alteration_in_key(letter, fifths))
                    ):
                        _add(element, accidental=ACCIDENTALS[alter])
                        altered[letter, octave] = alter
                    if is_triplet:
                        _add(SubElement(element, "time-modification"), actual_notes=3, normal_notes=2)
                    _add(element, staff=staff)
                    notations = SubElement(element, "notations")
                    notations.extend(Element("tied", type=kind) for kind in ties)
                    if is_triplet and not place and (at % beat == 0 or (at + ticks) % beat == 0):
                        SubElement(notations, "tuplet", type="stop" if at % beat else "start")
                if not chord and len(edges) == 2:
                    break
        for group in beams.values():
            for before, this, after in zip([None, *group], group, [*group[1:], None], strict=False):
                if this is not None and (before is not None or after is not None):
                    SubElement(this, "beam", number="1").text = (
                        "begin" if before is None else "end" if after is None else "continue"
                    )


def _grid(onsets: Doubles, beat: int) -> int:
    """Return into how many steps to cut a beat that has these onsets."""
    choices = [steps for steps in (2, 4, 3, 8) if beat // steps >= 12] or [1]
    misfits = [abs(onsets * steps - (onsets * steps).round()).max(initial=0) / steps for steps in choices]
    return choices[int(np.argmin(misfits + FINER_BY * np.arange(len(choices)) ** 0.5))]


def _values(at: int, end: int, beat: int, *, is_triplet: bool) -> Iterator[tuple[int, int, str, int]]:
    """Cut a stretch into written values: (start, ticks, type, dots). None that starts off the beat hides the next."""
    if is_triplet:
        yield at, end - at, TYPES[(end - at) * 3 // 2], 0
    while at < end and not is_triplet:
        room = min(end - at, beat - at % beat) if at % beat else end - at
        ticks, name, dots = next((value for value in reversed(VALUES) if value[0] <= room), (room, "64th", 0))
        yield at, ticks, name, dots
        at += ticks


def _spelt(pitch: int, fifths: int) -> tuple[str, int, int]:
    """Return the step, alteration and octave that lie nearest to the key on the line of fifths."""
    spellings = [
        (step, alter) for step in SEMITONES for alter in ACCIDENTALS if (SEMITONES[step] + alter - pitch) % 12 == 0
    ]
    step, alter = min(spellings, key=lambda own: abs(SHARPENED.index(own[0]) + 7 * own[1] - fifths - 3.4))
    return step, alter, (pitch - alter) // 12 - 1


def _add_attributes(
    measure: Element, now: tuple[int, int, int], before: tuple[int, int, int] | None, clefs: list[str]
) -> None:
    if now == before:
        return
    attributes = SubElement(measure, "attributes")
    if before is None:
        _add(attributes, divisions=QUARTER)
    if before is None or now[0] != before[0]:
        _add(SubElement(attributes, "key"), fifths=now[0])
    if before is None or now[1:] != before[1:]:
        _add(SubElement(attributes, "time"), beats=now[1], beat_type=now[2])
    if before is None:
        _add(attributes, staves=len(clefs))
        for staff, sign in enumerate(clefs, 1):
            _add(SubElement(attributes, "clef", number=str(staff)), sign=sign, line={"G": 2, "F": 4}.get(sign, 3))


def _add(parent: Element, **children: object) -> None:
    for tag, text in children.items():
        SubElement(parent, tag.replace("_", "-")).text = str(text)
