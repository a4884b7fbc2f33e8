"""MusicXML's bar lines and directions: where to go next, how fast and how loud."""

import re
from xml.etree.ElementTree import Element

from engine.score.events import SOSTENUTO, SUSTAIN
from engine.score.repeats import Signs
from engine.score.xml_document import number_in

FORTE_VELOCITY = 90  # MusicXML gives loudness as a percentage of this
VELOCITIES = {"ppp": 20, "pp": 35, "p": 50, "mp": 64, "mf": 77, "f": 90, "ff": 105, "fff": 120}
QUARTERS = {"breve": 8, "whole": 4, "half": 2, "quarter": 1, "eighth": 0.5, "16th": 0.25, "32nd": 0.125}
JUMP_ATTRIBUTES = frozenset(["dacapo", "dalsegno", "tocoda", "fine", "segno", "coda"])
MOST_PASSES = 99
PEDAL_MOVES = {
    "start": [(SUSTAIN, False), (SUSTAIN, True)],  # a new "Ped." often stands with no star before it
    "change": [(SUSTAIN, False), (SUSTAIN, True)],
    "sostenuto": [(SOSTENUTO, True)],
    "stop": [(SUSTAIN, False), (SOSTENUTO, False)],
}


def read_barline(barline: Element, signs: Signs, following: Signs) -> None:
    is_left = barline.get("location") == "left"
    signs.is_final |= not is_left and barline.findtext("bar-style") == "light-heavy" and barline.find("repeat") is None
    if (repeat := barline.find("repeat")) is not None:
        if repeat.get("direction") == "forward":
            (following if barline.get("location") == "right" else signs).opens_repeat = True
        else:
            signs.plays = max(int(number_in(repeat.get("times"), 2)), 1)
            signs.repeats_after_jump = repeat.get("after-jump") == "yes"
    for ending in barline.iterfind("ending"):
        if ending.get("type") == "start":
            signs.opens_ending = passes_in(ending.get("number", "")) or passes_in(ending.text or "")
        else:
            signs.closes_ending = True
    for kind, names in (("segno", "segnos"), ("coda", "codas")):
        if barline.get(kind) or barline.find(kind) is not None:
            getattr(signs if is_left else following, names).add(barline.get(kind, ""))


def read_jumps(direction: Element, sound: Element | None, signs: Signs) -> None:
    """Take what the file says is played; failing that, what it prints."""
    words = "".join(element.text or "" for element in direction.iter("words")).strip().lower()
    signs.opens_trio |= bool(re.match(r"trio|alternativ|minore|maggiore|\w+ (ii|2)\b", words))
    signs.opens_repeat |= sound is not None and sound.get("forward-repeat") == "yes"
    if sound is not None and not JUMP_ATTRIBUTES.isdisjoint(sound.attrib):
        if times := passes_in(sound.get("time-only", "")):
            signs.only_on |= dict.fromkeys(JUMP_ATTRIBUTES.intersection(sound.attrib), times)
        signs.da_capo |= sound.get("dacapo") == "yes"
        signs.fine |= "fine" in sound.attrib
        signs.dal_segno, signs.to_coda = sound.get("dalsegno", signs.dal_segno), sound.get("tocoda", signs.to_coda)
        signs.segnos.update(filter(None, [sound.get("segno")]))
        signs.codas.update(filter(None, [sound.get("coda")]))
        return
    if re.search(r"\b(d\. ?c\b|da capo)", words):
        signs.da_capo = True
    elif re.search(r"\b(d\. ?s\b|dal segno)", words):
        signs.dal_segno = signs.dal_segno or ""
    elif re.match(r"(to|al) coda", words):
        signs.to_coda = signs.to_coda or ""
    elif words.rstrip(".") == "fine":
        signs.fine = True
    elif words == "coda" or direction.find("direction-type/coda") is not None:
        signs.codas.add("")
    elif direction.find("direction-type/segno") is not None:
        signs.segnos.add("")


def pair_coda_signs(bars: list[Signs]) -> None:
    """Where nothing says "to coda", a coda sign that stands before the jump back means it."""
    jump = next((index for index, bar in enumerate(bars) if bar.goes_back), 0)
    leaving = [bar for bar in bars[:jump] if bar.codas]
    if leaving and all(bar.to_coda is None for bar in bars):
        leaving[-1].to_coda = ""


def quarter_s_of(direction: Element, sound: Element | None) -> float | None:
    per_minute = number_in(sound.get("tempo")) if sound is not None else 0
    if per_minute <= 0 and (metronome := direction.find("direction-type/metronome")) is not None:
        figure = re.search(r"\d{1,4}(\.\d+)?", metronome.findtext("per-minute", ""))
        dotting = 2 - 0.5 ** len(metronome.findall("beat-unit-dot"))
        per_minute = float(figure[0]) * QUARTERS.get(metronome.findtext("beat-unit", ""), 1) * dotting if figure else 0
    return 60 / per_minute if per_minute >= 1 else None


def pedal_moves(direction: Element, sound: Element | None) -> list[tuple[int, bool]]:
    """Return (controller, whether it goes down) for each move of a pedal."""
    stated = {SUSTAIN: "damper-pedal", SOSTENUTO: "sostenuto-pedal"}.items()
    values = [(controller, sound.get(name)) for controller, name in stated if sound is not None and sound.get(name)]
    printed = [move for pedal in direction.iter("pedal") for move in PEDAL_MOVES.get(pedal.get("type", ""), [])]
    return printed or [(controller, value == "yes" or number_in(value) >= 50) for controller, value in values]


def velocity_of(element: Element | None, otherwise: int) -> int:
    """Return the loudness of a <sound> or a <note>."""
    percent = number_in(element.get("dynamics"), -1) if element is not None else -1
    return otherwise if percent < 0 else min(max(round(percent * FORTE_VELOCITY / 100), 1), 127)


def printed_velocity(direction: Element, otherwise: int) -> int:
    mark = direction.find("direction-type/dynamics/*")
    return otherwise if mark is None else VELOCITIES.get(mark.tag, otherwise)


def passes_in(text: str) -> frozenset[int]:
    """Read "1, 2" or "1.-3."."""
    ranges = re.findall(r"(\d{1,2})(?:\.? ?[-–] ?(\d{1,2}))?", text[:MOST_PASSES])
    return frozenset(number for first, last in ranges for number in range(int(first), int(last or first) + 1) if number)
