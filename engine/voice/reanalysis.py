"""The corrections that listen to the recording again, and so run as jobs. Give them the vocal stem if there is one."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.arrays import Doubles, Floats, spans
from engine.audio.audio import Audio
from engine.dsp.pitch import note_name, to_midi
from engine.errors import SettingError
from engine.parallel import in_parallel
from engine.progress import Progress, silent
from engine.voice.corrections import with_piece
from engine.voice.melody import Contour, Melody
from engine.voice.pitch.analysis import BLOCK_FRAMES
from engine.voice.pitch.excerpt import Excerpt, PitchFrontEnd
from engine.voice.pitch.features import PITCH_MIDI
from engine.voice.separation.user_corrections import as_drawn

CONTEXT_FRAMES = 250
BARRED = np.float32(-100)  # in log probability
ASKED_ODDS = 2.0  # whoever draws a box has heard someone sing in it
MOST_CANDIDATES = 4
APART_SEMITONES = 1.0


def reanalyse(
    audio: Audio,
    melody: Melody,
    start_s: float,
    end_s: float,
    lowest_midi: float,
    highest_midi: float,
    progress: Progress = silent,
) -> Melody:
    """Look for the voice again within this box of time and pitch."""
    lowest_midi, highest_midi = sorted((lowest_midi, highest_midi))
    is_inside = np.abs(PITCH_MIDI - PITCH_MIDI.clip(lowest_midi, highest_midi)) <= (PITCH_MIDI[1] - PITCH_MIDI[0]) / 2
    if not is_inside.any():
        raise SettingError(f"The voice is looked for from {note_name(PITCH_MIDI[0])} to {note_name(PITCH_MIDI[-1])}.")

    def follow(excerpt: Excerpt, _: Contour) -> list[Contour]:
        path = excerpt.best_path(BARRED * ~is_inside).clip(lowest_midi, highest_midi)
        return [excerpt.contour_along(path, ASKED_ODDS)]

    return next(iter(_alternatives(audio, melody, start_s, end_s, follow, progress)), melody)


def candidates(
    audio: Audio, melody: Melody, start_s: float, end_s: float, progress: Progress = silent
) -> tuple[Melody, ...]:
    """Return other readings of this span, the likeliest first. Each keeps clear of `melody` and of those before it."""

    def follow(excerpt: Excerpt, known: Contour) -> list[Contour]:
        favour = _clear_of(np.interp(excerpt.heard_s, known.time_s, to_midi(known.f0_hz)))
        found = []
        for _ in range(MOST_CANDIDATES):
            path = excerpt.best_path(favour)
            found.append(excerpt.contour_along(path))
            favour = np.minimum(favour, _clear_of(path))
        # The question is which pitch was sung, not whether; unless nothing was, and the user asks all the same.
        voiced = known.voiced if is_any_sung else np.ones(len(known), bool)
        return [replace(contour, voiced=voiced) for contour in found]

    is_any_sung = melody.contour.voiced[slice(*melody.contour.frames_in(start_s, end_s))].any()
    return _alternatives(audio, melody, start_s, end_s, follow, progress)


def _clear_of(midi_pitch: Doubles) -> Floats:
    return BARRED * (np.abs(PITCH_MIDI - midi_pitch[:, None]) < APART_SEMITONES)


def _alternatives(
    audio: Audio,
    melody: Melody,
    start_s: float,
    end_s: float,
    follow: Callable[[Excerpt, Contour], list[Contour]],
    progress: Progress,
) -> tuple[Melody, ...]:
    first, last = melody.contour.frames_in(start_s, end_s)
    listener = PitchFrontEnd.to(audio, has_singer=True)

    def block(span: tuple[int, int]) -> list[Contour]:
        start, stop = first + span[0], first + span[1]
        begin, end = max(start - CONTEXT_FRAMES, 0), min(stop + CONTEXT_FRAMES, len(melody.contour))
        found = follow(listener.excerpt(begin, end), melody.contour[begin:end])
        return [contour[start - begin : stop - begin] for contour in found]

    blocks = list(in_parallel(block, spans(last - first, BLOCK_FRAMES), progress))
    # A reading that the user takes is as certain as a line that they drew, so the voice stem follows it.
    return tuple(with_piece(melody, first, as_drawn(Contour.joined(pieces))) for pieces in zip(*blocks, strict=True))
