"""Pages of notation: SVG that Qt can draw, and where each bar and note lies in it."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from xml.etree.ElementTree import Element, ParseError, fromstring, tostring

import numpy as np

from engine.arrays import Doubles, Ints
from engine.errors import SeccoError
from engine.score.manuscript import Manuscript, SourceManuscript
from engine.score.plain_manuscript import PlainManuscript
from engine.score.score import Score
from engine.score.verovio_process import VerovioProcess

SPACE = 180  # between two lines of a staff, in Verovio's units
XLINK = "{http://www.w3.org/1999/xlink}href"
NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
SHAPES = ("path", "polygon", "polyline", "rect", "ellipse")
BOLD, ITALIC = {"ending", "tempo", "reh"}, {"dir", "dynam", "mNum"}
# Words hold signs from Verovio's music font, which Qt does not have.
SIGNS = dict(
    zip(
        "\ueca2\ueca3\ueca5\ueca7\uecb7\ue1d3\ue1d5\ue1d7\ue260\ue261\ue262\uea64\uea65\uea66",
        "𝅝𝅗♩♪.𝅗♩♪♭♮♯♭♮♯",
        strict=True,
    )
)
SIGNS |= dict(zip("\ue520\ue521\ue522\ue523\ue524\ue525", "pmfrsz", strict=True))


@dataclass(frozen=True, eq=False)
class Page:
    """One system. Lengths are in staff spaces, from its top left corner."""

    svg: bytes
    width: float
    height: float
    staff_top: float
    staff_bottom: float
    bars: dict[int, tuple[float, float]]  # by written index: left and right
    keys: Ints  # for each note head, as in `note_keys`
    heads: Doubles  # (heads, 2): its centre
    head_bars: Ints
    is_tied_to: np.ndarray  # whether it only goes on from an earlier head


def manuscript_of(score: Score) -> Manuscript:
    return SourceManuscript(score) if score.source else PlainManuscript(score)


def engrave(manuscript: Manuscript, bars: range, hidden: Collection[int], verovio: VerovioProcess) -> Page:
    svg = verovio.svg_of(tostring(manuscript.excerpt(bars, hidden), "unicode"))
    try:
        return _page(fromstring(svg))
    except (ParseError, LookupError, ValueError, StopIteration) as error:
        raise SeccoError("These bars cannot be engraved.") from error


def _page(root: Element) -> Page:
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        if XLINK in element.attrib:
            element.set("xlink:href", element.attrib.pop(XLINK))
    music = next(root.iterfind("svg"))
    view_box = music.attrib["viewBox"]
    left, top = _numbers(music.findall("g[@class='page-margin']")[0].attrib["transform"])
    bars, heads, lines = {}, [], []
    for measure in (group for group in music.iter("g") if "measure" in _classes(group)):
        bar = int(measure.attrib["id"][1:])
        staves = [
            _numbers(path.attrib["d"])
            for staff in measure
            if "staff" in _classes(staff)
            for path in staff.iterfind("path")
        ]
        if staves:
            bars[bar] = (staves[0][0] + left) / SPACE, (staves[0][2] + left) / SPACE
            lines += [line[1] for line in staves]
        for note in measure.iter("g"):
            named, head = re.match(r"n(\d+)_", note.get("id", "")), note.find("g[@class='notehead']/use")
            if named and head is not None:
                heads.append((int(named[1]), bar, *_numbers(head.attrib["transform"])[:2]))
    _simplify(music, set())
    # Qt skips a nested <svg> and knows little CSS.
    music.tag, music.attrib = "g", {"font-family": "Times New Roman, Liberation Serif, Times, serif"}
    drawing = Element("svg", {"xmlns": "http://www.w3.org/2000/svg", "xmlns:xlink": XLINK[1:-5], "viewBox": view_box})
    drawing.extend([*root.iterfind("defs"), music])
    table = np.array(heads, float).reshape(-1, 4)
    keys, centres = table[:, 0].astype(np.int64), (table[:, 2:] + [left, top]) / SPACE + [0.62, 0]
    order = np.argsort(centres[:, 0], kind="stable")
    is_tied_to = ~np.isin(np.arange(len(keys)), order[np.unique(keys[order], return_index=True)[1]])
    width, height = (size / SPACE for size in _numbers(view_box)[2:])
    edges = ((top + line) / SPACE for line in (min(lines), max(lines)))
    return Page(tostring(drawing), width, height, *edges, bars, keys, centres, table[:, 1].astype(np.int64), is_tied_to)  # type: ignore[call-arg,arg-type]


def _simplify(group: Element, classes: set[str]) -> None:
    for child in list(group):
        own = _classes(child)
        if own & {"placeholder", "cursor"} or child.tag in ("title", "desc") or child.get("visibility") == "hidden":
            group.remove(child)
        elif child.tag == "text":
            _flatten(child, classes)
        elif child.tag in SHAPES:
            child.set("stroke", "black")
        else:
            child.attrib.pop("id", None)
            _simplify(child, classes | own)


def _flatten(text: Element, classes: set[str]) -> None:
    """Qt drops a <tspan> inside another."""
    spans = [span for span in text.iter("tspan") if span.text]
    sizes = [_numbers(span.get("font-size", "405"))[0] for span in spans]
    placed = next((own for own in text.iter() if "x" in own.attrib), text)
    text.attrib |= {name: placed.attrib[name] for name in ("x", "y", "text-anchor") if name in placed.attrib}
    letters = "".join(span.text or "" for span in spans)
    text[:] = []
    text.text = "".join(SIGNS.get(letter, "" if "\ue000" <= letter <= "\uf8ff" else letter) for letter in letters)
    text.set("font-size", f"{min([*sizes, 450]):g}")
    if classes & BOLD:
        text.set("font-weight", "bold")
    if classes & ITALIC:
        text.set("font-style", "italic")


def _classes(element: Element) -> set[str]:
    return set(element.get("class", "").split())


def _numbers(text: str) -> list[float]:
    return [float(number) for number in NUMBER.findall(text)]
