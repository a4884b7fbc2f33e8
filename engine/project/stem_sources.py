"""Where a song's stems come from. To add a source, add it to `SOURCES`: the mixer and the render need no change.

Each imports its separator as it is used, so that the window can open before numba and scipy have loaded.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from engine.audio.audio import Audio
from engine.mixer.known_stems import KnownStems
from engine.mixer.stem import BACKING, VOICE, Stem
from engine.mixer.stem_filter import SeparatedStems, StemFilter
from engine.mixer.strips import is_moved
from engine.parts.score_stems import score_stems
from engine.project.analyses import ALIGNMENT, MELODY, SEPARATION, STEM, STEM_FILES, Analysis, played_score
from engine.project.edits import Edits
from engine.project.score_parts import part_separator
from engine.project.song import Song
from engine.values import fingerprint
from engine.voice.melody import Melody
from engine.voice.separation.user_corrections import as_drawn


@dataclass(frozen=True)
class StemSource:
    stems: Callable[[Edits], tuple[Stem, ...]]  # none where these edits do not use the source
    analyses: tuple[Analysis, ...]
    stem_filter: Callable[[Song], StemFilter | None]  # None until the analyses are ready


def _score_stems(edits: Edits) -> tuple[Stem, ...]:
    return score_stems(edits.score.score, edits.mix) if edits.score.score and edits.mixes_by_score else ()


def _score_filter(song: Song) -> StemFilter | None:
    from engine.parts.score_filter import ScoreFilter

    played, separator = played_score(song), part_separator(song)
    if played is None or separator is None:
        return None
    return ScoreFilter(separator, played, _score_stems(song.edits), song.edits.mix.notes)


def _voice_filter(song: Song, melody: Melody | None) -> StemFilter:
    from engine.voice.separation.separator import voice_separator

    contour, method = melody.contour if melody else None, song.edits.voice.separation_method
    if contour and song.edits.voice.stem_follows_contour:
        contour = song.memo.recall(fingerprint("as drawn", contour), partial(as_drawn, contour))
    return SeparatedStems(voice_separator(song.audio, contour, song.memo, method=method), (VOICE, BACKING))


def _paper_stems(edits: Edits) -> tuple[Stem, ...]:
    return () if edits.voice.separation_method == "auto" else (VOICE, BACKING)


def _known_filter(song: Song, known: tuple[Audio, ...], stems: tuple[Stem, ...]) -> StemFilter:
    return SeparatedStems(KnownStems(song.audio, known[: len(stems) - 1]), stems)


def _files_filter(song: Song) -> StemFilter | None:
    return _known_filter(song, song.stem_files, song.edits.stems.file_stems) if song.stem_files else None


def _model_filter(song: Song) -> StemFilter | None:
    return _known_filter(song, song.separation.stems(), song.edits.stems.model_stems) if song.separation else None


def _vocal_stem_filter(song: Song) -> StemFilter | None:
    return _known_filter(song, (song.stem,), (VOICE, BACKING)) if song.stem else None


SCORE = StemSource(_score_stems, (ALIGNMENT,), _score_filter)
FILES = StemSource(lambda edits: edits.stems.file_stems, (STEM_FILES,), _files_filter)
MODEL = StemSource(lambda edits: edits.stems.model_stems, (SEPARATION,), _model_filter)
VOCAL_STEM = StemSource(lambda edits: (VOICE, BACKING) if edits.voice.stem else (), (STEM,), _vocal_stem_filter)
PAPER = StemSource(_paper_stems, (MELODY,), lambda song: _voice_filter(song, song.melody) if song.melody else None)
BUILT_IN = StemSource(lambda edits: (VOICE, BACKING), (), lambda song: _voice_filter(song, song.edits.voice.melody))
SOURCES = (SCORE, FILES, MODEL, VOCAL_STEM, PAPER, BUILT_IN)  # the first that gives stems is in force


def source_of(edits: Edits) -> StemSource:
    return next(source for source in SOURCES if source.stems(edits))


def stems_of(edits: Edits) -> tuple[Stem, ...]:
    """Return the stems that are in force. They add up to the recording, and any harmonies come after them."""
    return *source_of(edits).stems(edits), *(harmony.stem for harmony in edits.voice.harmonies)


def is_balanced(edits: Edits) -> bool:
    """Whether a strip that is in force has been moved, so that the sound must be separated."""
    return is_moved(edits.mix, stems_of(edits))
