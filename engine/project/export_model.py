"""What an export of a song carries."""

from dataclasses import replace

from engine.audio.metadata import Timeline
from engine.audio.recording import Recording
from engine.project.cues import exported_cues
from engine.project.song import Song
from engine.project.speed_and_key import Span, exported_time_s


def export_model(song: Song, span_s: Span | None = None) -> Recording:
    """Return the recording for `write_audio`: with the user's markers, and its times following span and speed."""
    recording, practice, rate = song.recording, song.edits.practice, song.audio.rate
    timeline = Timeline(speed=practice.speed, origin_s=exported_time_s(song, 0.0, span_s))
    if span_s is not None:
        start, stop = (round(time_s * rate) for time_s in span_s)
        if start > 0 or stop < song.audio.frames:
            timeline = replace(timeline, first_s=start / rate, last_s=stop / rate)
    metadata = replace(recording.metadata, cues=exported_cues(song))
    return replace(recording, metadata=metadata).retimed(timeline)
