"""Making each voice of a score a part, or joining them again, with as much of the work kept as still applies."""

from dataclasses import replace

import numpy as np

from engine.mixer.stem import OUTSIDE, Stem
from engine.mixer.strips import strip_of, with_strip
from engine.project.edits import Edits
from engine.project.song import Song
from engine.score.voices import OF_PART, with_voices_apart, with_voices_joined


def with_voices(song: Song, *, are_apart: bool) -> Edits:
    """A voice starts with its part's strip, and a joined part takes the strip that its voices share."""
    edits, old, alignment = song.edits, song.edits.score.score, song.alignment
    if old is None or (new := with_voices_apart(old) if are_apart else with_voices_joined(old)) is old:
        return edits
    origins = [np.unique(old.notes.part[new.notes.part == number]).tolist() or [0] for number in range(len(new.parts))]
    mix = replace(edits.mix.without_parts(), notes=edits.mix.notes, outside_apart=edits.mix.outside_apart)
    mix = with_strip(mix, OUTSIDE, **vars(strip_of(edits.mix, OUTSIDE)))
    for number, own in enumerate(origins):
        strips = {strip_of(edits.mix, Stem.of_part("", origin)) for origin in own}
        if len(strips) == 1:
            mix = with_strip(mix, Stem.of_part("", number), **vars(strips.pop()))
    if alignment and alignment.part_octaves:
        alignment = replace(
            alignment,
            part_octaves=tuple(
                (*alignment.part_octaves, 0)[min(own[0], len(alignment.part_octaves))] for own in origins
            ),
        )
    sung_part = next((number for number, own in enumerate(origins) if edits.voice.sung_part in own), None)
    kept = edits.without_lines(
        {OF_PART + part.name for part in old.parts} - {OF_PART + part.name for part in new.parts}
    )
    return replace(kept, mix=mix).with_score(score=new, alignment=alignment).with_voice(sung_part=sung_part)
