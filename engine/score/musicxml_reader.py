"""Scores from MusicXML. A part is a <part> that has notes, however many staves."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np

from engine.score.draft import MOST_EVENTS, NEARLY, PLAIN_QUARTER_S, Draft, check_note_count
from engine.score.events import LYRIC
from engine.score.instruments import DRUM_CHANNEL, KEYBOARDS, VOICE, is_voice_name, program_named, voice_names
from engine.score.musicxml_directions import pair_coda_signs
from engine.score.musicxml_part import PartReader, WrittenBar, WrittenNote
from engine.score.repeats import ending_numbers, playing_order
from engine.score.score import Part, Score, Source
from engine.score.xml_document import number_in, score_element
from engine.text import as_label

MOST_TIED = 4  # written notes for each that sounds, over a whole score
LONGEST_TIE_GAP = 4  # quarter notes, as when a broken chord is tied over to the chord


def read_musicxml(content: bytes, name: str) -> Score:
    root = score_element(content)
    title = as_label(root.findtext("work/work-title") or root.findtext("movement-title") or "")
    # A file with neither note values nor clefs says no more of its notation than MIDI does, and is engraved as that is.
    is_notated = any(next(root.iter(tag), None) is not None for tag in ("type", "clef"))
    draft = Draft(title or name, source=Source(np.frombuffer(content, np.uint8)) if is_notated else None)
    elements = {element: number for number, element in enumerate(root.iter("note"))}
    listed = {entry.get("id"): entry for entry in root.iterfind("part-list/score-part")}
    written: dict[int, WrittenBar] = defaultdict(WrittenBar)
    bar_count = 0
    for part_id, measures in measures_by_part(root):
        entry = listed.get(part_id, Element("score-part"))
        pitched, unpitched = (sum(len([*m.iter(tag)]) for _, m in measures) for tag in ("pitch", "unpitched"))
        reader = PartReader(len(draft.parts), _drum_keys(entry) if unpitched > pitched else None, elements)
        for index, (label, measure) in enumerate(measures):
            written[index].label = written[index].label or label
            reader.read(measure, written[index], written[index + 1].signs)
        bar_count = max(bar_count, len(measures))
        draft.parts.append(_part(entry, reader, pitched))
    _play(draft, [written[index] for index in range(bar_count)])
    return draft.finish()


def measures_by_part(root: Element) -> Iterator[tuple[str | None, list[tuple[str, Element]]]]:
    """Yield each part's id with the number and contents of its measures, whichever way the file nests them."""
    for part in root.iterfind("part"):
        yield part.get("id"), [(measure.get("number", ""), measure) for measure in part.iterfind("measure")]
    timewise = defaultdict(list)
    for measure in root.iterfind("measure"):
        for part in measure.iterfind("part"):
            timewise[part.get("id")].append((measure.get("number", ""), part))
    yield from timewise.items()


def _drum_keys(entry: Element) -> dict[str, int]:
    keys = {sound.get("id", ""): number_in(sound.findtext("midi-unpitched")) for sound in entry.iter("midi-instrument")}
    return {name: int(key) - 1 for name, key in keys.items() if 1 <= key <= 128}


def _part(entry: Element, reader: PartReader, pitched: int) -> Part:
    names = [as_label(entry.findtext(tag, "")) for tag in ("part-name", "score-instrument/instrument-name")]
    names = [name for name in names if name and name != "MusicXML Part"]  # what Finale calls a nameless part
    stated = int(number_in(entry.findtext("midi-instrument/midi-program"))) - 1
    program = stated if 0 <= stated < 128 else program_named(" ".join(names))
    on_drum_channel = number_in(entry.findtext("midi-instrument/midi-channel")) == DRUM_CHANNEL + 1
    is_drums = reader.drum_keys is not None or (on_drum_channel and stated <= 0)
    # Notation programs often play singers back on a piano, or on whatever sounds clear.
    is_sung = (
        entry.findtext("score-instrument/instrument-sound", "").startswith("voice.")
        or (reader.staves == 1 and reader.sung > pitched / 4)
        or (program in KEYBOARDS and bool(names) and all(map(is_voice_name, voice_names(names[0]) or names[:1])))
    )
    return Part(names[0] if names else "", VOICE if is_sung and not is_drums else program, is_drums)


def _play(draft: Draft, bars: list[WrittenBar]) -> None:
    signs = [bar.signs for bar in bars]
    settings = list(_in_force(bars))
    starts = [0, *(index for index in range(1, len(bars)) if _opens_movement(bars, settings, index))]
    for start, stop in zip(starts, [*starts[1:], len(bars)], strict=True):
        for first in signs[start : start + 1]:
            first.opens_movement = True
        pair_coda_signs(signs[start:stop])
    order, endings = playing_order(signs), ending_numbers(signs)
    check_note_count(sum(len(bars[index].notes) + len(bars[index].quarter_s) for index in order) // MOST_TIED)
    placed = []
    visits: Counter[int] = Counter()
    position = missing = 0.0
    for played, index in enumerate(order):
        bar, (number, full_length, beat_unit, quarter_s) = bars[index], settings[index]
        length = bar.filled or full_length
        is_upbeat = length < full_length - NEARLY and (played == 0 or abs(length - missing) < NEARLY)
        facts = {"label": "" if bar.label.isdecimal() else as_label(bar.label)[:12], "ending": endings.get(index, 0)}
        draft.add_bar(
            number, position, length, beat_unit, lacks=is_upbeat * (full_length - length), written=index, **facts
        )
        visits[index] += 1
        if len(draft.events) < MOST_EVENTS:
            draft.events += [(position + row[0], *row[1:]) for row in bar.events]
        draft.quarter_s[position] = quarter_s
        draft.quarter_s |= {position + at: length_s for at, length_s in bar.quarter_s.items() if at < length}
        if bar.notes:
            placed.append((position, index, visits[index]))
        position, missing = position + length, 0 if is_upbeat else full_length - length
    # Before the notes are laid out, which is slow for a score that repeats have made long.
    ends = [max((note.start + note.length for note in bar.notes), default=0) for bar in bars]
    draft.check_length(max((start + ends[index] for start, index, _ in placed), default=0))
    notes = []
    for bar_start, index, visit in placed:
        for note in bars[index].notes:
            if not note.only_on or visit in note.only_on:
                notes.append((bar_start + note.start, note))
                if note.verses and (syllable := note.verses[visit - 1 if visit <= len(note.verses) else 0]):
                    draft.events.append((bar_start + note.start, note.part, LYRIC, syllable.encode()))
    draft.notes = _joined(sorted(notes, key=lambda pair: pair[0]))


def _opens_movement(bars: list[WrittenBar], settings: list[tuple[int, float, int, float]], index: int) -> bool:
    """The numbers start again, or a time signature follows a final bar line that is no "Fine"."""
    number, before = settings[index][0], bars[index - 1].signs
    is_renumbered = number <= 1 and number < settings[index - 1][0] and not bars[index].signs.opens_ending
    return is_renumbered or (before.is_final and not before.fine and bars[index].metre is not None)


def _in_force(bars: list[WrittenBar]) -> Iterator[tuple[int, float, int, float]]:
    """Yield each bar's number, full length, beat unit and opening tempo, which hold however it is reached."""
    number, metre, quarter_s = 0, (4.0, 4), PLAIN_QUARTER_S
    for bar in bars:
        printed = re.match(r"\d{1,6}", bar.label)  # the second half of a split bar is called X1 or 12a
        number = int(printed[0]) if printed else number + (not bar.label)
        metre = bar.metre or metre
        yield number, *metre, quarter_s
        quarter_s = bar.quarter_s[max(bar.quarter_s)] if bar.quarter_s else quarter_s


def _joined(notes: list[tuple[float, WrittenNote]]) -> list[list[float]]:
    """Return the draft's rows, with tied notes as one."""
    rows: list[list[float]] = []
    tied: dict[tuple[int, float], list[list[float]]] = defaultdict(list)
    for start, note in notes:
        waiting = tied[note.part, note.midi_pitch]
        reaching = [row for row in waiting if note.stops_tie and -NEARLY <= start - row[1] <= LONGEST_TIE_GAP]
        row = reaching[-1] if reaching else None
        if row is None:
            row = [max(start, 0), 0, note.midi_pitch, note.velocity, note.part, note.staff]
            row += [note.voice, note.element, 0, 0]
            rows.append(row)
        row[1] = max(start + note.length, 0)
        row[-2:] = int(row[-2]) | note.marks, row[-1] or note.neighbour
        waiting[:] = [other for other in waiting[-MOST_TIED:] if other is not row] + [row] * note.starts_tie
    return rows
