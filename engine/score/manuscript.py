"""A score's notation as MusicXML, a few bars at a time, so that only what is looked at need be engraved.

A bar's id is `m` and its written index. A note's is `n`, its key (`note_keys`), `_` and whatever makes it unique.
"""

from collections.abc import Collection, Iterator
from copy import deepcopy
from dataclasses import dataclass
from typing import Protocol
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from engine.arrays import Ints
from engine.score.musicxml_reader import measures_by_part
from engine.score.score import Score
from engine.score.xml_document import score_element

PAGE_BARS, PAGE_NOTES = 16, 400
ATTRIBUTES = ("divisions", "key", "time", "staves", "clef", "staff-details", "transpose")  # in the schema's order
LAYOUT = ("default-x", "default-y", "relative-x", "relative-y", "color", "id")


class Manuscript(Protocol):
    pages: list[range]  # of written bars

    def excerpt(self, bars: range, hidden: Collection[int]) -> Element:
        """Return these bars, without the staves that hold only hidden parts."""
        ...


def note_keys(score: Score) -> Ints:
    """Return the number by which each note is known in the notation. All playings of a written note share it."""
    return score.notes.element if score.source else np.arange(len(score.notes))


def cut_into_pages(note_counts: list[int], is_tied_on: Collection[int] = ()) -> list[range]:
    """No page begins at a bar that `is_tied_on` to the one before, unless the page would be twice too long."""
    pages, first, notes = [], 0, 0
    for bar, count in enumerate(note_counts):
        fullness = max((bar - first) / PAGE_BARS, notes / PAGE_NOTES)
        if fullness >= (2 if bar in is_tied_on else 1):
            pages.append(range(first, bar))
            first, notes = bar, 0
        notes += count
    return [*pages, range(first, len(note_counts))] if note_counts else []


def new_excerpt() -> tuple[Element, Element]:
    root = Element("score-partwise", version="3.1")
    return root, SubElement(root, "part-list")


def add_part(root: Element, listing: Element, name: str) -> Element:
    part_id = f"P{len(listing)}"
    SubElement(SubElement(listing, "score-part", id=part_id), "part-name").text = name
    return SubElement(root, "part", id=part_id)


@dataclass(frozen=True)
class _WrittenPart:
    name: str
    measures: list[tuple[str, Element]]
    parts: frozenset[int]  # the score's, of which there are several if its voices are apart


class SourceManuscript:
    """The file that the score was read from."""

    def __init__(self, score: Score) -> None:
        assert score.source is not None
        root = score_element(score.source.content.tobytes())
        self._elements = {element: number for number, element in enumerate(root.iter("note"))}
        self._keys: dict[Element, int] = {}
        owners = dict(zip(score.notes.element.tolist(), score.notes.part.tolist(), strict=True))
        self._parts = []
        for _, measures in measures_by_part(root):
            notes = [note for _, measure in measures for note in measure.iterfind("note")]
            parts = frozenset(owners[number] for note in notes if (number := self._elements[note]) in owners)
            if parts:
                first = score.parts[min(parts)]
                self._parts.append(_WrittenPart(first.whole or first.name, measures, parts))
                self._follow_ties(notes, owners)
        counts = [0] * max((len(part.measures) for part in self._parts), default=0)
        for part in self._parts:
            for bar, (_, measure) in enumerate(part.measures):
                counts[bar] += len(measure.findall("note")) + 1
        self.pages = cut_into_pages(counts, {bar.written for bar in score.bars if bar.ending and bar.written})

    def excerpt(self, bars: range, hidden: Collection[int]) -> Element:
        root, listing = new_excerpt()
        shown = [part for part in self._parts if not part.parts <= set(hidden)]
        for part in shown:
            measures = add_part(root, listing, part.name if len(self._parts) > 1 else "")
            for bar in bars:
                label, contents = part.measures[bar] if bar < len(part.measures) else ("", Element("measure"))
                measure = SubElement(measures, "measure", number=label, id=f"m{bar}")
                measure.extend(self._copied(contents))
                if bar == bars.start:
                    _open_with(measure, [earlier for _, earlier in part.measures[:bar]])
        return root

    def _follow_ties(self, notes: list[Element], owners: dict[int, int]) -> None:
        """A note that only goes on from another has that one's key."""
        latest: dict[tuple[str | None, ...], int] = {}
        for note in notes:
            number, place = self._elements[note], (note.findtext("pitch/step"), note.findtext("pitch/octave"))
            if number in owners:
                latest[place] = number
            self._keys[note] = latest.get(place, number) if note.find("rest") is None else number

    def _copied(self, measure: Element) -> Iterator[Element]:
        """Without the file's own page layout, whose places would be wrong here."""
        for element in measure:
            if element.tag not in ("print", "sound"):
                copy = deepcopy(element)
                for inner in copy.iter():
                    for name in LAYOUT:
                        inner.attrib.pop(name, None)
                if element.tag == "note":
                    copy.set("id", f"n{self._keys[element]}_{self._elements[element]}")
                yield copy


def _open_with(measure: Element, earlier: list[Element]) -> None:
    """Put the clefs, key and metre that are in force at the head of an excerpt's first bar."""
    opening = []
    for element in measure:
        if element.tag in ("note", "forward"):
            break
        opening += [element] * (element.tag == "attributes")
    in_force: dict[tuple[str, str], Element] = {}
    for attributes in [*(own for bar in earlier for own in bar.iterfind("attributes")), *opening]:
        in_force |= {(own.tag, own.get("number", "1")): own for own in attributes if own.tag in ATTRIBUTES}
    for element in opening:
        measure.remove(element)
    measure.insert(0, merged := Element("attributes"))
    merged.extend(in_force[key] for key in sorted(in_force, key=lambda key: (ATTRIBUTES.index(key[0]), key[1])))
