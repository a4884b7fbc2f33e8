"""One MusicXML part's measures, as written."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element

from engine.score.events import ALL_PARTS, CONTROL, KEY, MARKER, Row, key_signature
from engine.score.musicxml_directions import (
    VELOCITIES,
    passes_in,
    pedal_moves,
    printed_velocity,
    quarter_s_of,
    read_barline,
    read_jumps,
    velocity_of,
)
from engine.score.musicxml_ornaments import SEMITONES, read_ornaments
from engine.score.repeats import Signs
from engine.score.score import FERMATA, GRACE, MOST_STAVES, SHORTEST_BEAT_UNIT
from engine.score.xml_document import number_in

SNARE_DRUM = 38
GRACE_QUARTERS = 0.125
ALWAYS: frozenset[int] = frozenset()


@dataclass(slots=True)
class WrittenNote:
    start: float  # in quarter notes from the bar line
    length: float
    midi_pitch: float
    velocity: int
    part: int
    staff: int
    starts_tie: bool
    stops_tie: bool
    voice: int
    element: int
    marks: int
    neighbour: int
    only_on: frozenset[int]  # the times through its bar; empty for all
    verses: tuple[str, ...]  # its syllable in each


@dataclass
class WrittenBar:
    """What all the parts have in one bar."""

    label: str = ""
    metre: tuple[float, int] | None = None  # its length in quarter notes, and its beat unit
    filled: float = 0  # how far its notes and rests reach
    notes: list[WrittenNote] = field(default_factory=list)
    quarter_s: dict[float, float] = field(default_factory=dict)
    signs: Signs = field(default_factory=Signs)
    events: list[Row] = field(default_factory=list)
    key: bytes | None = None


class PartReader:
    """Give it the part's measures in order. `drum_keys` are by instrument, and None unless it is a drum part."""

    def __init__(self, part: int, drum_keys: dict[str, int] | None, elements: Mapping[Element, int]) -> None:
        self._part, self.drum_keys, self._elements = part, drum_keys, elements
        self._fifths = 0
        self._doublings: dict[int, int] = {}  # by staff, in semitones
        self._alternates: set[int] = set()  # staves, such as a tablature, that show another's notes
        self._chord: list[WrittenNote] = []  # the latest
        self._tremolo: list[WrittenNote] = []  # the first of two chords that alternate
        self._is_shaken = False  # whether the latest is the second
        self._divisions = 1.0
        self._transpositions: dict[int, float] = {}  # by staff
        self._velocity = VELOCITIES["mf"]
        self._position = self._chord_start = 0.0
        self._graces: list[list[WrittenNote]] = []  # chords that wait for the note that they lead to
        self.sung = 0  # how many notes have words
        self.staves = 1

    def read(self, measure: Element, bar: WrittenBar, following: Signs) -> None:
        self._position = self._chord_start = 0.0
        for element in measure:
            if element.tag == "note":
                self._note(element, bar)
            elif element.tag in ("backup", "forward"):
                self._place_graces()
                step = self._length(element)
                self._position = max(self._position + (step if element.tag == "forward" else -step), 0)
                if element.tag == "forward":
                    bar.filled = max(bar.filled, self._position)
            elif element.tag == "attributes":
                self._attributes(element, bar)
            elif element.tag in ("direction", "sound"):
                self._direction(element, bar)
            elif element.tag == "barline":
                read_barline(element, bar.signs, following)
        self._place_graces()

    def _length(self, element: Element) -> float:
        return max(number_in(element.findtext("duration")), 0) / self._divisions

    def _note(self, element: Element, bar: WrittenBar) -> None:
        in_chord, is_grace = element.find("chord") is not None, element.find("grace") is not None
        length = GRACE_QUARTERS if is_grace else self._length(element)
        if not (is_grace or in_chord):
            self._place_graces()
            self._chord_start, self._position = self._position, self._position + length
            rest = element.find("rest")
            if rest is None or rest.get("measure") != "yes":  # such a rest is often a whole bar long in an upbeat too
                bar.filled = max(bar.filled, self._position)
        stated = element.findtext("staff")
        staff = min(max(int(number_in(stated, 1)), 1), MOST_STAVES) - 1 if stated else 0
        is_silent = element.find("cue") is not None or staff in self._alternates
        midi_pitch = None if is_silent else self._pitch(element, staff)
        marks, neighbour = read_ornaments(element, self._fifths)
        if midi_pitch is None:
            for note in self._chord:  # a pause on a rest lengthens the time from the notes before it
                note.marks |= marks & FERMATA
            return
        ties = {tie.get("type") for tie in element.findall("tie") or element.iter("tied")}
        only_on = element.get("time-only")
        note = WrittenNote(
            *(self._chord_start, length, midi_pitch, velocity_of(element, self._velocity), self._part, staff),
            starts_tie="start" in ties,
            stops_tie="stop" in ties,
            voice=int(number_in(element.findtext("voice"))),
            element=self._elements[element],
            marks=marks | GRACE * is_grace,
            neighbour=neighbour,
            only_on=passes_in(only_on) if only_on else ALWAYS,
            verses=tuple(map(_syllable, element.findall("lyric"))),
        )
        if not in_chord:
            self._chord = []
        if self._chord:  # a sign on a chord is often written on its first note alone
            note.marks |= self._chord[0].marks & (FERMATA if self._chord[0].neighbour else ~GRACE)
            note.start, note.length = (
                (self._chord[0].start, self._chord[0].length) if self._is_shaken else (note.start, length)
            )
        else:
            self._alternate(element, note)
        notes = [note]
        if doubling := self._doublings.get(staff):
            notes.append(replace(note, midi_pitch=min(max(midi_pitch + doubling, 0), 127), verses=()))
        bar.notes += notes
        self._chord += notes
        self.sung += bool(note.verses)
        self.staves = max(self.staves, staff + 1)
        if is_grace and in_chord and self._graces:
            self._graces[-1] += notes
        elif is_grace:
            self._graces.append(notes)

    def _alternate(self, element: Element, note: WrittenNote) -> None:
        """The two chords of a tremolo are written one after the other, but both sound throughout."""
        sign = element.find("notations/ornaments/tremolo") if note.marks else None
        kind = None if sign is None else sign.get("type")
        self._is_shaken = kind == "stop" and bool(self._tremolo) and self._tremolo[0].start < note.start
        if self._is_shaken:
            note.start, note.length = self._tremolo[0].start, note.start + note.length - self._tremolo[0].start
            for first in self._tremolo:
                first.length = note.length
        self._tremolo = self._chord if kind == "start" else []

    def _place_graces(self) -> None:
        for count, chord in enumerate(reversed(self._graces), 1):
            for note in chord:
                note.start = self._position - count * GRACE_QUARTERS
        self._graces.clear()

    def _pitch(self, note: Element, staff: int) -> float | None:
        if (pitch := note.find("pitch")) is not None:
            step = SEMITONES.get(pitch.findtext("step", "").strip().upper())
            if step is None:
                return None
            written = 12 * (number_in(pitch.findtext("octave"), 4) + 1) + step + number_in(pitch.findtext("alter"))
            return min(max(written + self._transpositions.get(staff, 0), 0), 127)
        if note.find("unpitched") is None or self.drum_keys is None:  # elsewhere it is a slash or a spoken word
            return None
        instrument = note.find("instrument")
        usual = next(iter(self.drum_keys.values()), SNARE_DRUM)
        return usual if instrument is None else self.drum_keys.get(instrument.get("id", ""), usual)

    def _attributes(self, attributes: Element, bar: WrittenBar) -> None:
        if (divisions := number_in(attributes.findtext("divisions"))) >= 0.001:
            self._divisions = divisions
        for transpose in attributes.iterfind("transpose"):
            semitones = number_in(transpose.findtext("chromatic")) + 12 * number_in(transpose.findtext("octave-change"))
            staff = int(number_in(transpose.get("number")))
            staves, double = [staff - 1] if staff else range(MOST_STAVES), transpose.find("double")
            self._transpositions |= dict.fromkeys(staves, semitones)
            self._doublings |= dict.fromkeys(
                staves, 0 if double is None else 12 if double.get("above") == "yes" else -12
            )
        for details in attributes.iterfind("staff-details[staff-type]"):
            change = self._alternates.add if details.findtext("staff-type") == "alternate" else self._alternates.discard
            change(int(number_in(details.get("number"), 1)) - 1)
        if (fifths := attributes.findtext("key/fifths")) is not None:
            self._fifths = min(max(int(number_in(fifths)), -7), 7)
            if bar.key is None and self.drum_keys is None:
                is_minor = attributes.findtext("key/mode") == "minor"
                bar.key = key_signature(self._fifths, is_minor, round(self._transpositions.get(0, 0)))
                bar.events.append((self._position, ALL_PARTS, KEY, bar.key))
        if (time := attributes.find("time")) is None:  # any others are of other staves, whose bars last as long
            return
        # A signature may be a sum, such as 3+2 over 8, or 2/4 with 3/8.
        counts = [sum(map(number_in, (beats.text or "").split("+"))) for beats in time.iterfind("beats")]
        stated = (int(number_in(unit.text, 4)) for unit in time.iterfind("beat-type"))
        units = [min(max(unit, 1), SHORTEST_BEAT_UNIT) for unit in stated]
        length = sum(4 * count / unit for count, unit in zip(counts, units, strict=False))
        if length > 0 and bar.metre is None:
            bar.metre = length, max(units)

    def _direction(self, direction: Element, bar: WrittenBar) -> None:
        sound = direction if direction.tag == "sound" else direction.find("sound")
        self._velocity = velocity_of(sound, printed_velocity(direction, self._velocity))
        read_jumps(direction, sound, bar.signs)
        for controller, is_down in pedal_moves(direction, sound):
            bar.events.append((self._position, self._part, CONTROL, bytes([controller, 127 * is_down])))
        if letter := direction.findtext("direction-type/rehearsal"):
            marker = self._position, ALL_PARTS, MARKER, letter.strip().encode()
            bar.events += [marker] * (marker not in bar.events[:MOST_STAVES])
        if quarter_s := quarter_s_of(direction, sound):
            offset = number_in(direction.findtext("offset[@sound='yes']")) / self._divisions
            position = max(self._position + offset, 0)
            if position not in bar.quarter_s or (sound is not None and "tempo" in sound.attrib):
                bar.quarter_s[position] = quarter_s


def _syllable(lyric: Element) -> str:
    """With a space after the end of a word, as MIDI files have it."""
    text = " ".join(own.text or "" for own in lyric.iterfind("text")).strip()
    return text + " " * bool(text and lyric.findtext("syllabic", "single") in ("single", "end"))
