"""The harmony singers beside the lead, who move with it so that the chord keeps its shape."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np
from scipy import ndimage

from engine.arrays import Doubles, Flags, Floats, padded_slice
from engine.audio.audio import gather
from engine.audio.convert import at_rate, in_mono
from engine.audio.separator import stem
from engine.dsp.pitch import to_midi
from engine.values import fingerprint
from engine.voice.editing.curves import Controls, is_sung
from engine.voice.editing.f0_track import FRAME_S
from engine.voice.editing.pieces import Edge, Material, Piece, cut_into_pieces, surroundings
from engine.voice.melody import STEP_S, Contour
from engine.voice.pitch.excerpt import Excerpt, PitchFrontEnd
from engine.voice.pitch.features import RATE
from engine.voice.pitch.other_singers import other_singers
from engine.voice.pitch.refinement import STFT, refine
from engine.voice.pitch.voice_assignment import strands
from engine.voice.separation.separator import voice_separator

MOST_SINGERS = 2
BLOCK_FRAMES, CONTEXT_FRAMES = 400, 60
# A smaller change corrects the lead's own intonation, which the others do not share.
FOLLOWED_CENTS, FOLLOWED_S = (50.0, 80.0), 0.3
LEAST_VOICE_SHARE = 0.35  # of a line's amplitude that is in the voice stem; set on the corpus
HELD_FRAMES, HELD_SEMITONES, MOVING_SEMITONES = 100, 0.7, 1.8


def followed(controls: Controls) -> Controls:
    """Return what a harmony singer takes of the lead's edit: a change of note, but no correction of its pitch."""
    width = 2 * round(FOLLOWED_S / FRAME_S / 2) + 1
    cents = controls.cents * (1 - np.abs(controls.steadying)).clip(min=0)
    share = np.interp(ndimage.maximum_filter1d(np.abs(cents), width), FOLLOWED_CENTS, (0, 1))
    nothing: Doubles = np.zeros(len(cents))
    return Controls(cents * share, nothing, nothing, nothing)


def harmony_pieces(material: Material, piece: Piece) -> list[tuple[Contour, list[Piece]]]:
    """Return each harmony singer's contour, and the pieces of it that lie in the lead's."""
    length = len(material.contour)
    first, last = (min(max(round(time_s / STEP_S), 0), length) for time_s in (piece.start_s, piece.end_s))
    begin, end = max(first - CONTEXT_FRAMES // 2, 0), min(last + CONTEXT_FRAMES // 2, length)
    inside = np.zeros(end - begin, bool)
    inside[first - begin : last - begin] = True
    singers = []
    for f0_hz in gather(partial(_block, material), BLOCK_FRAMES, begin, end).T:
        if (f0_hz > 0)[inside].any():
            contour = _contour(f0_hz, begin)
            found = cut_into_pieces(contour, np.pad(inside, (begin, 0)))
            singers.append((contour, [own for each in found if (own := _within(each, piece))]))
    return singers


def without(material: Material, taken: Mapping[Piece, Floats], contour: Contour) -> Material:
    """Return the material for the next singer's contour: the sound less the samples that take this singer out."""
    audio = material.source
    removed = [(piece.samples(audio.rate)[0], samples) for piece, samples in taken.items()]

    def read(start: int, stop: int) -> Floats:
        parts = (padded_slice(samples, start - begin, stop - begin) for begin, samples in removed)
        return audio.read(start, stop) - sum(parts, np.float32(0))

    rest = audio.derived(read, "less a singer", [(surroundings(material, piece), piece) for piece in taken])
    return Material(rest, rest, None, contour, material.memo)


def _within(own: Piece, lead: Piece) -> Piece | None:
    """A harmony that goes on beyond the lead's piece is met in phase there."""
    if min(own.end_s, lead.end_s) - max(own.start_s, lead.start_s) < 4 * STEP_S:
        return None
    if own.start_s <= lead.start_s:
        own = replace(own, start_s=lead.start_s, before=Edge.JOINED if lead.before is Edge.JOINED else Edge.TIED)
    if own.end_s >= lead.end_s:
        own = replace(own, end_s=lead.end_s, after=Edge.JOINED if lead.after is Edge.JOINED else Edge.TIED)
    return own


def _contour(f0_hz: Floats, first: int) -> Contour:
    f0_hz = np.pad(f0_hz, (first, 0))
    voiced = f0_hz > 0
    return Contour(np.where(voiced, f0_hz, f0_hz.max()), voiced, voiced.astype(np.float32), np.zeros_like(f0_hz))


def _tied(singer: Contour, lead: Contour) -> Flags:
    """Where a singer goes with the lead. A long note that is held while the lead moves on belongs to the backing."""
    tied = singer.voiced.copy()
    for strand in strands(singer):
        together = lead.voiced[strand]
        if together.sum() >= HELD_FRAMES:
            own, leads = (
                np.ptp(np.quantile(to_midi(each.f0_hz[strand][together]), [0.15, 0.85])) for each in (singer, lead)
            )
            tied[strand] = own > HELD_SEMITONES or leads < MOVING_SEMITONES
    return tied


def _in_voice_stem(material: Material, singer: Contour, excerpt: Excerpt, first: int) -> Flags:
    """Where the separator agrees that this line is a voice. The pitch network alone at times hears an instrument."""
    is_voice = singer.voiced.copy()
    if material.stem is None:
        voice = stem(voice_separator(material.recording, None, material.memo), material.recording, 0)
        read, start = at_rate(in_mono(voice), RATE).read, first * STFT.hop
        own = refine(lambda begin, end: read(start + begin, start + end), singer.f0_hz.astype(float)).level
        shares = own / (excerpt.scale * refine(excerpt.read, singer.f0_hz.astype(float)).level)
        for strand in strands(singer):
            is_voice[strand] = np.median(shares[strand]) > LEAST_VOICE_SHARE
    return is_voice


def _block(material: Material, number: int) -> Floats:
    """(frames, singers): the pitch in hertz, and 0 in rests."""
    audio, start = material.stem or material.recording, number * BLOCK_FRAMES
    begin, end = max(start - CONTEXT_FRAMES, 0), min(start + BLOCK_FRAMES + CONTEXT_FRAMES, len(material.contour))
    lead = material.contour[begin:end]
    lead = replace(lead, voiced=is_sung(lead))

    def listen() -> Floats:
        f0_hz = np.zeros((end - begin, MOST_SINGERS), np.float32)
        listener = material.memo.recall(fingerprint("pitch front end", audio.key), lambda: PitchFrontEnd.to(audio))
        excerpt = listener.excerpt(begin, end)
        for column, singer in enumerate(islice(other_singers(excerpt, lead), MOST_SINGERS)):
            f0_hz[:, column] = singer.f0_hz * (_tied(singer, lead) & _in_voice_stem(material, singer, excerpt, begin))
        return padded_slice(f0_hz, start - begin, start - begin + BLOCK_FRAMES)

    return material.memo.recall(fingerprint("harmony singers", audio.key, number, lead), listen)
