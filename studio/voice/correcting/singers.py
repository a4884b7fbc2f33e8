"""Parting a duet into two lines, and choosing the lead. Each acts on the selection, or else on the whole song."""

from collections.abc import Callable
from typing import Any

from engine.progress import Progress
from engine.project.analyses import MELODY, analysed
from engine.project.lines import line_of
from engine.project.song import Song
from engine.voice.edits import LEAD, SECOND_SINGER
from engine.voice.melody import LATEST_S, Contour, Melody
from studio.voice.background_edits import BackgroundEdit
from studio.voice.controller import VoiceController
from studio.voice.correcting.repairs import voice_source

Singers = tuple[Contour, Contour]
TITLE = "Listening for a second singer"


def find_second_singer(controller: VoiceController) -> None:
    _part(controller, "Find a second singer", lambda singers, _: singers, "The two singers are parted already.")


def swap_singers(controller: VoiceController) -> None:
    _part(controller, "Swap the singers", lambda singers, _: (singers[1], singers[0]), "The two sing the same.")


def follow_singer(controller: VoiceController, time_s: float, midi_pitch: float) -> None:
    def choose(singers: Singers, start_s: float) -> Singers:
        from engine.voice.duet import pointed_first

        return pointed_first(singers, start_s, time_s, midi_pitch)

    _part(controller, "Follow a singer", choose, "That singer is the lead already.", time_s)


def _part(
    controller: VoiceController,
    label: str,
    choose: Callable[[Singers, float], Singers],
    unchanged: str,
    pointed_s: float | None = None,
) -> None:
    span = controller.document.selection
    start_s, end_s = span if span and (pointed_s is None or span[0] <= pointed_s <= span[1]) else (0.0, LATEST_S)

    def find(song: Song, progress: Progress) -> tuple[Melody, Singers]:
        from engine.voice.duet import find_singers

        lead, second = analysed(song, [MELODY], progress).melody, song.edits.voice.melody_of(SECOND_SINGER)
        assert lead is not None
        frames = slice(*lead.contour.frames_in(start_s, end_s))
        if second and second.contour.voiced[frames].any():  # which may hold the user's corrections
            return lead, choose((lead.contour[frames], second.contour[frames]), start_s)
        audio = voice_source(song, line_of(song.edits, LEAD))
        return lead, choose(find_singers(audio, lead, start_s, end_s, progress), start_s)

    def apply(song: Song, found: tuple[Melody, Singers]) -> dict[str, Any]:
        from engine.voice.duet import with_singers

        voice, whole = song.edits.voice, song.melody.completed_by(found[0]) if song.melody else found[0]
        lead, second = with_singers(whole, voice.melody_of(SECOND_SINGER), start_s, found[1])
        return {"melody": lead, "lines": voice.with_melody(SECOND_SINGER, second).lines}

    def then(found: object, has_changed: bool) -> None:
        controller.edit_line(LEAD)
        parted = "The lead keeps to one singer. To edit the other, choose Second singer under Line."
        controller.bench.messages.tell(parted if has_changed else unchanged)

    controller.background.start(BackgroundEdit(label, apply, find, TITLE, then))
