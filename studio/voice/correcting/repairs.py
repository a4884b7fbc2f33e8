"""The corrections that find notes anew or listen again. They run as jobs, since the window must not wait."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from engine.audio.audio import Audio
from engine.progress import Progress
from engine.project.analyses import EVIDENCE, analysed
from engine.project.lines import Line
from engine.project.song import Song
from engine.voice import corrections
from engine.voice.melody import Melody
from engine.voice.stem_evidence import StemEvidence
from studio.document import Span
from studio.voice.background_edits import BackgroundEdit
from studio.voice.controller import VoiceController

LISTENING = "Listening again"


def correct(
    controller: VoiceController, label: str, change: Callable[..., Melody], unchanged: str, **options: Any
) -> None:
    """`change` takes the melody, and whatever a `find` among the options has found."""

    line = controller.line

    def apply(song: Song, found: Any) -> dict[str, Any]:
        if (melody := line.melody(song)) is None:
            return {}
        return {"melody": change(melody, found) if "find" in options else change(melody)}

    def then(found: Any, has_changed: bool) -> None:
        if not has_changed:
            controller.bench.messages.tell(unchanged)

    controller.background.start(BackgroundEdit(label, apply, then=then, line=line.id, **options))


def in_each(spans: Sequence[Span], change: Callable[[Melody, float, float], Melody], melody: Melody) -> Melody:
    for span in spans:
        melody = change(melody, *span)
    return melody


def mark_sung(controller: VoiceController, sung: bool) -> None:
    words = "sung" if sung else "not sung"
    change = partial(in_each, controller.chosen.spans, partial(corrections.mark_sung, sung=sung))
    correct(controller, f"Mark as {words}", change, f"That is marked as {words} already.")


def shift_octave(controller: VoiceController, octaves: int) -> None:
    change = partial(in_each, controller.chosen.spans, partial(corrections.shift_octave, octaves=octaves))
    correct(controller, "Correct the octave", change, "No voice reaches that octave.")


def redraw(controller: VoiceController, time_s: Sequence[float], midi_pitch: Sequence[float]) -> None:
    change = partial(corrections.redraw, time_s=time_s, midi_pitch=midi_pitch)
    correct(controller, "Redraw the contour", change, "The contour lies there already.")


def search_box(controller: VoiceController, span: Span, lowest: float, highest: float) -> None:
    melody, line = controller.melody, controller.line

    def find(song: Song, progress: Progress) -> Melody:
        from engine.voice.reanalysis import reanalyse

        return reanalyse(voice_source(song, line), melody, *span, lowest, highest, progress=progress)

    change = partial(with_span_of, span=span)
    correct(controller, "Analyse again", change, "Secco found the same contour again.", find=find, title=LISTENING)


def import_contour(controller: VoiceController, path: Path) -> None:
    def find(song: Song, progress: Progress) -> Any:
        from engine.voice.exports import read_contour

        return read_contour(path)

    def change(melody: Melody, columns: Any) -> Melody:
        return corrections.with_contour(melody, *columns)

    unchanged = f"{path.name} changes nothing in this recording's contour."
    correct(controller, "Import a contour", change, unchanged, find=find, title="Reading the contour")


def voice_source(song: Song, line: Line) -> Audio:
    """What the singer is listened for in."""
    song = analysed(song, [EVIDENCE])
    return line.alone(song) or StemEvidence(estimate=line.estimate(song)).to_track(song.audio)


def with_span_of(melody: Melody, other: Melody, span: Span) -> Melody:
    first, last = melody.contour.frames_in(*span)
    return corrections.with_piece(melody, first, other.contour[first:last])
