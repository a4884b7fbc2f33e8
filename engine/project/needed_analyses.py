"""Which analyses the sound of a song depends on."""

from engine.project.analyses import STEM, Analysis
from engine.project.beats import BEATS
from engine.project.lines import lines_of
from engine.project.room_stage import NOISE, STEM_ROOM, room_analysis
from engine.project.song import Song
from engine.project.speed_and_key import singing_stems, untransposed_stems
from engine.project.stem_sources import is_balanced, source_of


def heard_analyses(song: Song) -> tuple[Analysis, ...]:
    edits = song.edits
    needed = [STEM]
    if edits.room.needs_analysis or not edits.mix.room.is_neutral:
        needed.append(room_analysis(edits))
    if edits.room.only:
        needed += STEM_ROOM.earlier_steps(song)
    if edits.room.noise:
        needed.append(NOISE)
    # A line that was edited while it was still being found must be found to its end, which its last edit hears.
    needed += [analysis for line in lines_of(edits) if line.is_edited(edits) for analysis in line.analyses]
    if is_balanced(edits) or untransposed_stems(edits) or singing_stems(edits):
        needed += source_of(edits).analyses
    if edits.practice.click.is_heard:
        needed.append(BEATS)
    return tuple(dict.fromkeys(needed))
