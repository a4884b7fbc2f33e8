"""A song's last stage: from the recording's time, in which everything is edited, to what is played and exported."""

from dataclasses import replace

from engine.audio.audio import Audio
from engine.audio.play_path import PlayPath
from engine.mixer.stem import DRUMS, VOICE, Stem
from engine.practice.edits import Click, Marker
from engine.practice.last_stage import NOTHING_SINGLED, LastStage, Singled
from engine.project.beats import beat_grid
from engine.project.edits import Edits
from engine.project.song import Song
from engine.project.stem_sources import BUILT_IN, SCORE, source_of, stems_of

Span = tuple[float, float]


def last_stage(song: Song, click: Click) -> LastStage:
    practice = song.edits.practice
    if not click.is_heard:
        return LastStage(practice.speed, practice.semitones, practice.keeps_formants)
    return LastStage(practice.speed, practice.semitones, practice.keeps_formants, click, beat_grid(song))


def untransposed_stems(edits: Edits) -> tuple[Stem, ...]:
    """Return the drums' stems, if the key is changed."""
    if not edits.practice.semitones:
        return ()
    parts = edits.score.score.parts if edits.score.score else ()
    return tuple(
        stem for stem in stems_of(edits) if stem.id == DRUMS.id or (stem.part is not None and parts[stem.part].is_drums)
    )


def singing_stems(edits: Edits) -> tuple[Stem, ...]:
    """Return the stems that alone keep their formants, if the key is changed and the voice is known well enough.

    The built-in separator and a score's leave too much of a voice's upper harmonics behind to do better than none.
    """
    if not (edits.practice.semitones and edits.practice.keeps_formants) or source_of(edits) in (BUILT_IN, SCORE):
        return ()
    voices = tuple(stem for stem in stems_of(edits) if stem.id == VOICE.id)
    return voices and (*voices, *(harmony.stem for harmony in edits.voice.harmonies))


def at_speed_and_key(
    song: Song, sound: Audio, span_s: Span | None = None, *, singled: Singled = NOTHING_SINGLED, has_click: bool = True
) -> Audio:
    """Return a sound of the recording's length, or this span of it, as it is exported.

    Without the click, a count-in is silent but takes its time.
    """
    stage, path = last_stage(song, song.edits.practice.exported_click), _path(song, span_s)
    lead = stage.lead_frames(path, sound.rate)
    if span_s is not None:
        sound = sound.excerpt(path.start, path.stop)
        singled = singled.each(lambda own: own.excerpt(path.start, path.stop))
    return (stage if has_click else replace(stage, click=Click())).applied(sound, singled, path, -lead)


def exported_time_s(song: Song, time_s: float, span_s: Span | None = None) -> float:
    """Return where a time in the recording lies in an export of the whole, or of this span."""
    stage, path, rate = last_stage(song, song.edits.practice.exported_click), _path(song, span_s), song.audio.rate
    return (time_s + (stage.lead_frames(path, rate) - path.start) / rate) / stage.speed


def exported_markers(song: Song) -> tuple[Marker, ...]:
    """Return the markers that an export of the whole holds, in its own time."""
    end_s, origin_s, speed = song.audio.seconds, exported_time_s(song, 0.0), song.edits.practice.speed

    def moved_s(time_s: float) -> float:
        return origin_s + min(time_s, end_s) / speed

    return tuple(
        Marker(moved_s(marker.start_s), marker.name, None if marker.end_s is None else moved_s(marker.end_s))
        for marker in song.edits.practice.markers
        if marker.start_s < end_s
    )


def _path(song: Song, span_s: Span | None) -> PlayPath:
    if span_s is None:
        return PlayPath(0, song.audio.frames)
    start, stop = (round(time_s * song.audio.rate) for time_s in span_s)
    return PlayPath(start, max(stop, start + 1))
