"""From the notes' edits to curves in time. The window draws them and the renderer follows them."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Doubles, Flags
from engine.dsp.pitch import to_midi
from engine.voice.expression import Stroke
from engine.voice.melody import STEP_S, Contour, Melody, Note

DRAWN_STEP_S = 0.005
LIKELY_SUNG = 0.11  # an edit is itself a hint that someone sings, so it asks for less confidence than a note does
HELD_FRAMES = 8
STRAY_FRAMES = 25  # singing just outside a note, such as a faint scoop or a dying end, goes with it for this long
REACH_S = 0.06  # an edit holds this far into a rest
RAMP_S = 0.025  # half of the time that one note's edit takes to give way to the next's
FURTHEST_S = STRAY_FRAMES * STEP_S + REACH_S + RAMP_S
LEGATO_REACH_S = 0.3  # of a sung glide, each side of the two notes' border; it is within FURTHEST_S
LEGATO_SEMITONES = 0.7  # a smaller step is lost in the singer's wavering
NEAR, CREEP = 0.12, 0.01  # shares of the step: from a note, and in one frame
DRIFT_SIGMA_S = 0.08  # this Gaussian keeps 90 % of a movement at 1 Hz and 2 % of one at 5.5 Hz
PENCIL_JOIN_S = 0.02
LONGEST_GLIDE_GAP_S = 0.5
SURE_CONFIDENCE, LEAP_SEMITONES = 0.8, 4.0


@dataclass(frozen=True)
class Controls:
    """What is done to the voice at each of some times."""

    cents: Doubles  # added to the contour
    steadying: Doubles  # the share that is taken out of any movement too fine for the contour to show
    gain_db: Doubles
    formant_cents: Doubles

    @property
    def is_neutral(self) -> bool:
        return not (self.cents.any() or self.steadying.any() or self.gain_db.any() or self.formant_cents.any())


def centre_pitch(note: Note) -> float:
    """Return the MIDI pitch of the note's centre as it will sound."""
    return note.midi_pitch + note.edit.shift_cents / 100


def sung_pitch(melody: Melody, index: int) -> tuple[Doubles, Doubles]:
    """Return (time_s, midi_pitch) of a note as it was sung."""
    note = melody.notes[index]
    time_s = np.linspace(note.start_s, note.end_s, max(2, round((note.end_s - note.start_s) / DRAWN_STEP_S) + 1))
    return time_s, contour_at(melody.contour, time_s)


def edited_pitch(melody: Melody, index: int) -> tuple[Doubles, Doubles]:
    """Return (time_s, midi_pitch) of a note as it will sound. Its two neighbours' edits bear on its edges."""
    time_s, midi_pitch = sung_pitch(melody, index)
    return time_s, midi_pitch + controls_at(melody, range(index - 1, index + 2), time_s).cents / 100


def is_unsure(melody: Melody, index: int) -> bool:
    """Whether the contour under a note is too doubtful for a clean edit: faint, or leaping as no voice does."""
    note, contour = melody.notes[index], melody.contour
    frames = slice(round(note.start_s / STEP_S), max(round(note.end_s / STEP_S), round(note.start_s / STEP_S) + 1))
    confidence = contour.confidence[frames]
    if not len(confidence) or confidence.mean() < SURE_CONFIDENCE:
        return True
    return bool(np.any(np.abs(np.diff(to_midi(contour.f0_hz[frames][2:-2].clip(min=1)))) > LEAP_SEMITONES))


def can_glide(melody: Melody, index: int) -> bool:
    """Whether another note follows this one closely enough for a glissando."""
    notes = melody.notes
    return 0 <= index < len(notes) - 1 and notes[index + 1].start_s - notes[index].end_s <= LONGEST_GLIDE_GAP_S


def glide_span_s(melody: Melody, index: int) -> tuple[float, float] | None:
    """Return when the glide from this note into the next starts and ends, if there is one."""
    if not can_glide(melody, index) or (glide := melody.notes[index].edit.glide) is None:
        return None
    note, following = melody.notes[index : index + 2]
    half_s = glide.length_s / 2
    return max(note.end_s - half_s, note.start_s), min(following.start_s + half_s, following.end_s)


def is_changed(melody: Melody, index: int) -> bool:
    """Whether a note sounds otherwise than it was sung, by its own edit or by a glide into it."""
    return not melody.notes[index].edit.is_neutral or glide_span_s(melody, index - 1) is not None


def reach_s(melody: Melody, index: int) -> tuple[float, float]:
    """Return the times outside which a note's edit does nothing."""
    start_s, end_s = _borders_s(melody, index)
    into, onward = legato_span_s(melody, index - 1), legato_span_s(melody, index)
    return min(start_s - RAMP_S, into[0] if into else np.inf), max(end_s + RAMP_S, onward[1] if onward else 0)


def legato_span_s(melody: Melody, index: int) -> tuple[float, float] | None:
    """Return when the singer's own glide into the next note starts and ends, if the voice goes on unbroken."""
    if not 0 <= index < len(melody.notes) - 1:
        return None
    note, following = melody.notes[index : index + 2]
    step = following.midi_pitch - note.midi_pitch
    first = math.ceil(max(following.start_s - LEGATO_REACH_S, note.start_s + 0.4 * length_s(note)) / STEP_S)
    last = math.floor(min(note.end_s + LEGATO_REACH_S, following.end_s - 0.4 * length_s(following)) / STEP_S)
    if abs(step) < LEGATO_SEMITONES or not first * STEP_S < note.end_s <= following.start_s + 1e-6 < last * STEP_S:
        return None
    frames = slice(first, last + 1)
    progress = ((to_midi(melody.contour.f0_hz[frames]) - note.midi_pitch) / step).tolist()
    halfway = [frame for frame in range(1, len(progress)) if progress[frame - 1] < 0.5 <= progress[frame]]
    if not halfway:
        return None
    arrives = min(halfway, key=lambda frame: abs((first + frame) * STEP_S - following.start_s))
    leaves = arrives - 1
    # It runs until it is near each note, and then for as long as it keeps its direction and some speed.
    while leaves > 0 and (progress[leaves] > NEAR or progress[leaves] - progress[leaves - 1] > CREEP):
        leaves -= 1
    while arrives < len(progress) - 1 and (
        progress[arrives] < 1 - NEAR or progress[arrives + 1] - progress[arrives] > CREEP
    ):
        arrives += 1
    is_unbroken = is_sung(melody.contour, frames)[leaves : arrives + 1].all()
    if not is_unbroken or progress[arrives] - progress[leaves] < 0.5:
        return None
    return (first + leaves) * STEP_S, (first + arrives) * STEP_S


def is_sung(contour: Contour, frames: slice = slice(None)) -> Flags:
    return contour.voiced[frames] | (contour.confidence[frames] > LIKELY_SUNG)


def contour_at(contour: Contour, time_s: Doubles) -> Doubles:
    """Return the contour's MIDI pitch at these rising times. Where nobody sings, the nearest sung pitch holds."""
    first = min(max(int(time_s[0] / STEP_S) - HELD_FRAMES, 0), len(contour) - 1)
    near = slice(first, max(int(time_s[-1] / STEP_S), first) + HELD_FRAMES)
    f0_hz, sung = contour.f0_hz[near].astype(float), np.flatnonzero(is_sung(contour, near))
    frames = np.arange(len(f0_hz))
    nearest = sung[np.searchsorted((sung[1:] + sung[:-1]) / 2, frames)] if len(sung) else frames
    return np.interp(time_s, (first + frames) * STEP_S, to_midi(f0_hz[nearest]))


def controls_at(melody: Melody, indices: range, time_s: Doubles) -> Controls:
    """Return what the edits of these notes do at these rising times."""
    total = np.zeros((4, len(time_s)))
    for index in indices:
        if 0 <= index < len(melody.notes) and is_changed(melody, index):
            near = slice(*np.searchsorted(time_s, reach_s(melody, index)))
            if near.stop > near.start:
                start_s, end_s = _borders_s(melody, index)
                here_s = time_s[near]
                begun, ended = _rise(here_s - start_s, RAMP_S), _rise(here_s - end_s, RAMP_S)
                total[:, near] += (begun - ended) * _controls_of(melody, index, here_s)
                if shift_cents := melody.notes[index].edit.shift_cents:
                    total[0, near] += shift_cents * (
                        _handed_on(melody, index - 1, here_s, begun) - _handed_on(melody, index, here_s, ended)
                    )
    return Controls(*total)


def added_cents(note: Note, time_s: Doubles) -> Doubles:
    """Return the sum of a note's vibrato, scoop and fall."""
    edit, note_s, cents = note.edit, length_s(note), np.zeros(len(time_s))
    if edit.vibrato:
        cents += edit.vibrato.depth_cents * edit.vibrato.swing((time_s - note.start_s) / note_s, note_s)
    for bend, from_edge_s in ((edit.scoop, time_s - note.start_s), (edit.fall, note.end_s - time_s)):
        if bend:
            cents += bend.cents * bend.share(1 - from_edge_s / min(bend.length_s, note_s))
    return cents


def length_s(note: Note) -> float:
    return max(note.end_s - note.start_s, 1e-3)


def _borders_s(melody: Melody, index: int) -> tuple[float, float]:
    """Where a note's edit has half given way: just past its singing, or halfway to its neighbour if that is nearer."""
    notes, note, voiced = melody.notes, melody.notes[index], melody.contour.voiced
    first, last = round(note.start_s / STEP_S), round(note.end_s / STEP_S)
    before_s = note.start_s - notes[index - 1].end_s if index else np.inf
    after_s = notes[index + 1].start_s - note.end_s if index + 1 < len(notes) else np.inf
    early_s, late_s = (
        min(gap_s / 2, REACH_S + STEP_S * [*beyond.tolist(), False].index(False))
        for gap_s, beyond in (
            (before_s, voiced[max(first - STRAY_FRAMES, 0) : first][::-1]),
            (after_s, voiced[last : last + STRAY_FRAMES]),
        )
    )
    return note.start_s - early_s, note.end_s + late_s


def _handed_on(melody: Melody, index: int, time_s: Doubles, ramp: Doubles) -> Doubles:
    """How far a note's retuning has given way to the next's, from 0 to 1.

    In a legato that is how far the singer has come, so the glide is rescaled and keeps its shape. Where an edit has
    replaced the sung glide, it is the plain ramp.
    """
    if (span_s := legato_span_s(melody, index)) is None or glide_span_s(melody, index):
        return ramp
    kept = 1.0
    for note in melody.notes[index : index + 2]:
        start, end = ((at_s - note.start_s) / length_s(note) for at_s in span_s)
        is_drawn = any(stroke.positions[0] < end and stroke.positions[-1] > start for stroke in note.edit.pencil)
        kept = min(kept, 0 if is_drawn else note.edit.own_vibrato)
    leaves, arrives = contour_at(melody.contour, np.array(span_s))
    progress = (contour_at(melody.contour, time_s.clip(*span_s)) - leaves) / (arrives - leaves)
    return ramp + kept * (progress.clip(0, 1) - ramp)


def _rise(since_s: Doubles, half_s: float) -> Doubles:
    return 0.5 + 0.5 * np.sin(np.pi / 2 * (since_s / half_s).clip(-1, 1))


def _controls_of(melody: Melody, index: int, time_s: Doubles) -> Doubles:
    """The rows of `Controls` for one note alone, but for its retuning. Beyond its edges, what is done there holds."""
    note, edit = melody.notes[index], melody.notes[index].edit
    inside_s = time_s.clip(note.start_s, note.end_s)
    position = (inside_s - note.start_s) / length_s(note)
    sung = 100 * (contour_at(melody.contour, inside_s) - note.midi_pitch)
    shape, steadying = _scaled(melody, note, inside_s), np.full(len(time_s), 1 - edit.own_vibrato)

    for glide_index in (index - 1, index):
        if (span_s := glide_span_s(melody, glide_index)) is not None:
            within = (time_s > span_s[0]) & (time_s < span_s[1])
            if within.any():
                # The path goes on over the border, so that both notes agree on it while one gives way to the other.
                sung[within] = 100 * (contour_at(melody.contour, time_s[within]) - note.midi_pitch)
                shape[within] = 100 * (_glide_path(melody, glide_index, span_s, time_s[within]) - centre_pitch(note))
                steadying[within] = 1

    added = added_cents(note, inside_s)
    for stroke in edit.pencil:
        cover = _cover(stroke, position, length_s(note))
        shape += cover * (np.interp(position, stroke.positions, stroke.cents) - shape)
        steadying += cover * (1 - steadying)
        added *= 1 - cover * stroke.on_top

    gain_db = np.full(len(time_s), float(edit.level_db))
    if edit.tremolo:
        gain_db += edit.tremolo.depth_db * edit.tremolo.swing(position, length_s(note))
    cents = shape - sung + added
    return np.array([cents, steadying, gain_db, np.full(len(time_s), edit.formant_cents)])


def _scaled(melody: Melody, note: Note, time_s: Doubles) -> Doubles:
    """Cents from the note's centre, with the singer's own vibrato and drift scaled."""
    edit, sung = note.edit, 100 * (contour_at(melody.contour, time_s) - note.midi_pitch)
    if edit.own_vibrato == edit.own_drift:
        return edit.own_drift * sung
    taps = round(4 * DRIFT_SIGMA_S / STEP_S)
    bell = np.exp(-0.5 * (np.arange(-taps, taps + 1) * STEP_S / DRIFT_SIGMA_S) ** 2)
    grid_s = np.arange(time_s[0] // STEP_S - taps, time_s[-1] // STEP_S + taps + 2) * STEP_S
    # The slides at a note's edges belong to its neighbours as much as to it, so they count for little.
    weight = (np.minimum(grid_s - note.start_s, note.end_s - grid_s) / DRIFT_SIGMA_S + 0.2).clip(0, 1)
    cents = 100 * (contour_at(melody.contour, grid_s.clip(note.start_s, note.end_s)) - note.midi_pitch)
    drift = np.convolve(weight * cents, bell, "valid") / (np.convolve(weight, bell, "valid") + 1e-12)
    drift = np.interp(time_s, grid_s[taps:-taps], drift)
    return edit.own_drift * drift + edit.own_vibrato * (sung - drift)


def _glide_path(melody: Melody, index: int, span_s: tuple[float, float], time_s: Doubles) -> Doubles:
    """MIDI pitches from where the first note is when the glide starts to where the second is when it ends."""
    notes, glide = melody.notes[index : index + 2], melody.notes[index].edit.glide
    assert glide
    leaves, arrives = (
        centre_pitch(note) + _scaled(melody, note, np.array([at_s]))[0] / 100
        for note, at_s in zip(notes, span_s, strict=True)
    )
    return leaves + (arrives - leaves) * glide.share((time_s - span_s[0]) / (span_s[1] - span_s[0]))


def _cover(stroke: Stroke, position: Doubles, note_s: float) -> Doubles:
    """1 along a stroke, and falling to 0 just outside its ends."""
    outside_s = np.maximum(stroke.positions[0] - position, position - stroke.positions[-1]) * note_s
    return 1 - _rise(outside_s - PENCIL_JOIN_S / 2, PENCIL_JOIN_S / 2)
