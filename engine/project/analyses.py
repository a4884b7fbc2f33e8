"""The slow steps between a recording and its render, and the order in which they lean on each other."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from engine.alignment.alignment import Alignment, played_notes, written_indices
from engine.audio.audio import Audio
from engine.errors import FileError
from engine.parts.played_score import PlayedScore
from engine.progress import Progress, share, silent
from engine.project.song import Song
from engine.room.analysis import RoomAnalysis
from engine.room.edits import RoomEdits
from engine.score.sounding import as_sounded
from engine.stems.separation import Separation, separate
from engine.values import fingerprint
from engine.voice.melody import Melody
from engine.voice.stem_evidence import StemEvidence, tracked, weigh_stem

Partial = Callable[[Any], None] | None
"""Given the result so far, by an analysis that has one to show."""


@dataclass(frozen=True)
class Analysis:
    title: str
    key: Callable[[Song], str | None]
    run: Callable[[Song, Partial, Progress], Any]
    leans_on: Callable[[Song], tuple["Analysis", ...]] = lambda song: ()

    def is_done(self, song: Song) -> bool:
        return self.key(song) is None or self.key(song) in song.found

    def earlier_steps(self, song: Song) -> tuple["Analysis", ...]:
        """Return all that it leans on, directly or not, in an order in which they can run."""
        return tuple(step for other in self.leans_on(song) for step in (*other.earlier_steps(song), other))


# Each step imports its method as it runs, so that the window can open before numba and scipy have loaded.


def _find_room(song: Song, on_partial: Partial, progress: Progress) -> RoomAnalysis:
    from engine.room.analysis import analyse_room

    audio, settings = song.audio, song.edits.room.analysis_settings
    return song.memo.recall_lasting(song.room_key, RoomAnalysis, lambda: analyse_room(audio, settings, progress))


def _load_stem(song: Song, on_partial: Partial, progress: Progress) -> Audio:
    from engine.audio.file_reference import is_referred_to
    from engine.audio.reader import read_as_referred
    from engine.voice.stem import lined_up

    fit = song.edits.voice.stem
    assert fit is not None
    stem = read_as_referred(Path(fit.file.path), fit.file, progress)
    if not is_referred_to(stem, fit.file):
        raise FileError(fit.file.path, "is not the vocal stem that was loaded before; load it again or remove it")
    return lined_up(song.audio, stem.audio, fit)


def _separate(song: Song, on_partial: Partial, progress: Progress) -> Separation:
    return separate(song.recording, song.edits.stems, song.memo, on_partial=on_partial, progress=progress)


def _load_stem_files(song: Song, on_partial: Partial, progress: Progress) -> tuple[Audio, ...]:
    from engine.stems.file_sets import load_files

    return load_files(song.audio, song.edits.stems.files, progress)


def _weigh_stem(song: Song, on_partial: Partial, progress: Progress) -> StemEvidence:
    if song.stem:
        return weigh_stem(song.audio, song.stem, progress)
    if song.stem_files:
        return weigh_stem(song.audio, song.stem_files[song.edits.stems.voice_index], progress)
    assert song.separation is not None
    return StemEvidence(estimate=song.separation.stems()[song.edits.stems.voice_index])


def _voice_stem_steps(song: Song) -> tuple[Analysis, ...]:
    return (STEM,) if song.stem_key or not song.evidence_key else (STEM_FILES, SEPARATION)


def _find_alignment(song: Song, on_partial: Partial, progress: Progress) -> Alignment:
    from engine.alignment.align import align

    edits = song.edits.score

    def find() -> Alignment:
        assert edits.score is not None
        split = 0.5 if edits.dereverb else 0.0
        audio = aligned_audio(song, share(progress, 0, split))
        return align(audio, edits.score, method=edits.method, memo=song.memo, progress=share(progress, split, 1))

    return song.memo.recall_lasting(str(song.alignment_key), Alignment, find)


def aligned_audio(song: Song, progress: Progress = silent) -> Audio:
    """Return what the score is matched with: the recording, or its dry sound if the user chose a front end."""
    if not song.edits.score.dereverb:
        return song.audio
    from engine.room.render import with_room

    dry = song.with_edits(replace(song.edits, room=RoomEdits(amount=1.0, method=song.edits.score.dereverb)))
    return with_room(song.audio, _find_room(dry, None, progress), dry.edits.room, song.memo)


def _find_melody(song: Song, on_partial: Partial, progress: Progress) -> Melody:
    from engine.voice.pitch.analysis import find_melody

    settings, guide = song.melody_settings, None
    if settings.score is not None and song.alignment is not None:
        played = played_notes(settings.score, song.alignment)
        guide = played[played.part == settings.sung_part]
    evidence, track = song.evidence, partial(find_melody, method=settings.method, guide=guide)
    return song.memo.recall_lasting(
        fingerprint(song.melody_key, evidence.estimate and evidence.estimate.key, guide),
        Melody,
        partial(tracked, evidence, song.audio, track, on_partial, progress),
    )


ROOM = Analysis("Measuring the room", lambda song: song.room_key, _find_room)
STEM = Analysis("Loading the vocal stem", lambda song: song.stem_key, _load_stem)
SEPARATION = Analysis("Separating the stems", lambda song: song.separation_key, _separate)
STEM_FILES = Analysis("Loading the stem files", lambda song: song.stem_files_key, _load_stem_files)
EVIDENCE = Analysis("Checking the voice stem", lambda song: song.evidence_key, _weigh_stem, _voice_stem_steps)
ALIGNMENT = Analysis("Lining up the score", lambda song: song.alignment_key, _find_alignment)
MELODY = Analysis(
    "Finding the singer",
    lambda song: song.melody_key,
    _find_melody,
    lambda song: (EVIDENCE, ALIGNMENT) if song.melody_settings.score else (EVIDENCE,),
)


def played_score(song: Song) -> PlayedScore | None:
    """Return the score's notes in the recording's time, once it is aligned."""
    score, alignment = song.edits.score.score, song.alignment
    if score is None or alignment is None:
        return None

    def play() -> PlayedScore:
        sounded, written = as_sounded(score)
        return PlayedScore(score, played_notes(sounded, alignment), written[written_indices(sounded, alignment)])

    return song.memo.recall(fingerprint("played", score, alignment), play)


def analysed(song: Song, analyses: Iterable[Analysis], progress: Progress = silent) -> Song:
    """Return the song with these analyses done, and those that they lean on."""
    due = [analysis for analysis in analyses if not analysis.is_done(song)]
    steps = list(dict.fromkeys(step for analysis in due for step in (*analysis.earlier_steps(song), analysis)))
    for number, step in enumerate(steps):
        if not step.is_done(song):
            result = step.run(song, None, share(progress, number / len(steps), (number + 1) / len(steps)))
            song = song.with_found(str(step.key(song)), result)
    return song
