"""One MusicXML part's measures, as written."""

from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from engine.score.musicxml_directions import (
    VELOCITIES,
    printed_velocity,
    quarter_s_of,
    read_barline,
    read_jumps,
    velocity_of,
)
from engine.score.repeats import Signs
from engine.score.score import MOST_STAVES, SHORTEST_BEAT_UNIT
from engine.score.xml_document import number_in

SEMITONES = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
SNARE_DRUM = 38
GRACE_QUARTERS = 0.125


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


@dataclass
class WrittenBar:
    """What all the parts have in one bar."""

    label: str = ""
    metre: tuple[float, int] | None = None  # its length in quarter notes, and its beat unit
    filled: float = 0  # how far its notes and rests reach
    notes: list[WrittenNote] = field(default_factory=list)
    quarter_s: dict[float, float] = field(default_factory=dict)
    signs: Signs = field(default_factory=Signs)


class PartReader:
    """Give it the part's measures in order. `drum_keys` are by instrument, and None unless it is a drum part."""

    def __init__(self, part: int, drum_keys: dict[str, int] | None) -> None:
        self._part, self.drum_keys = part, drum_keys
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
        midi_pitch = None if element.find("cue") is not None else self._pitch(element, staff)
        if midi_pitch is None:
            return
        ties = {tie.get("type") for tie in element.findall("tie") or element.iter("tied")}
        velocity = velocity_of(element, self._velocity)
        note = WrittenNote(
            self._chord_start, length, midi_pitch, velocity, self._part, staff, "start" in ties, "stop" in ties
        )
        bar.notes.append(note)
        self.sung += element.find("lyric") is not None
        self.staves = max(self.staves, staff + 1)
        if is_grace and in_chord and self._graces:
            self._graces[-1].append(note)
        elif is_grace:
            self._graces.append([note])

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
            self._transpositions |= dict.fromkeys([staff - 1] if staff else range(MOST_STAVES), semitones)
        # A signature may be a sum, such as 3+2 over 8, or 2/4 with 3/8.
        counts = [sum(map(number_in, (beats.text or "").split("+"))) for beats in attributes.iterfind("time/beats")]
        stated = (int(number_in(unit.text, 4)) for unit in attributes.iterfind("time/beat-type"))
        units = [min(max(unit, 1), SHORTEST_BEAT_UNIT) for unit in stated]
        length = sum(4 * count / unit for count, unit in zip(counts, units, strict=False))
        if length > 0 and bar.metre is None:
            bar.metre = length, max(units)

    def _direction(self, direction: Element, bar: WrittenBar) -> None:
        sound = direction if direction.tag == "sound" else direction.find("sound")
        self._velocity = velocity_of(sound, printed_velocity(direction, self._velocity))
        read_jumps(direction, sound, bar.signs)
        if quarter_s := quarter_s_of(direction, sound):
            offset = number_in(direction.findtext("offset[@sound='yes']")) / self._divisions
            position = max(self._position + offset, 0)
            if position not in bar.quarter_s or (sound is not None and "tempo" in sound.attrib):
                bar.quarter_s[position] = quarter_s
