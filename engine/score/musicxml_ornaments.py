"""MusicXML's signs on a note that change how it sounds: trills, tremolos, arpeggios and fermatas."""

from xml.etree.ElementTree import Element

from engine.score.score import ARPEGGIO, FERMATA, RESTRUCK
from engine.score.xml_document import number_in

SEMITONES = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
STEPS, SHARPENED = "CDEFGAB", "FCGDAEB"
ACCIDENTALS = {"double-sharp": 2, "sharp": 1, "natural": 0, "flat": -1, "flat-flat": -2}
MARKS = dict.fromkeys(["trill-mark", "shake", "tremolo"], RESTRUCK) | {"arpeggiate": ARPEGGIO, "fermata": FERMATA}
NEIGHBOURS = {"trill-mark": 1, "shake": 1, "inverted-mordent": 1, "turn": 1, "mordent": -1, "inverted-turn": -1}


def read_ornaments(note: Element, fifths: int) -> tuple[int, int]:
    """Return the note's marks, and the semitones to the neighbour that its ornament plays."""
    marks = neighbour = 0
    for notations in note.iterfind("notations"):
        for sign in notations.iter():
            marks |= MARKS.get(sign.tag, 0)
            if sign.tag in NEIGHBOURS:
                neighbour = _neighbour(note, NEIGHBOURS[sign.tag], fifths)
    return marks, neighbour


def alteration_in_key(step: str, fifths: int) -> int:
    return (fifths - SHARPENED.index(step) + 6) // 7


def _neighbour(note: Element, way: int, fifths: int) -> int:
    step = note.findtext("pitch/step", "").strip().upper()
    if step not in SEMITONES:
        return 0
    other = STEPS[(STEPS.index(step) + way) % 7]
    printed = note.findtext("notations/ornaments/accidental-mark", "")
    alteration = ACCIDENTALS.get(printed, alteration_in_key(other, fifths)) - number_in(note.findtext("pitch/alter"))
    distance = way * (SEMITONES[other] - SEMITONES[step]) % 12 + way * alteration
    return way * round(min(max(distance, 1), 2 + bool(printed)))
