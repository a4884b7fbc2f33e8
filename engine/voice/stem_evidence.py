"""How far a voice stem can be trusted. A true one is the voice; a separator's is one more witness beside the mix."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, runs
from engine.audio.audio import Audio
from engine.progress import Progress, share, silent
from engine.voice.melody import Contour, Melody

WINDOW_S = 0.064
BAND_EDGES_HZ = (100, 300, 600, 1200, 2400, 5000)
# On the corpus, multitrack stems have a coherence of up to 0.03, with bleed up to 0.4, and Spleeter's of 0.54 or more.
CHANCE_COHERENCE, MOST_COHERENCE = 0.08, 0.45
MOST_GHOST_DB = -20.0
# Chosen on the corpus, with Spleeter's stems.
BACKING_KEPT = 0.2
SURER_BY, SHORTEST_FRAMES = 0.3, 3
RAISING, LOWERING = 0.35, 0.3
TRUSTED_FROM = (0.5, 0.85)  # the share of the sure voice that a stem must hold to count at all, and in full
TINY = np.float32(1e-18)


@dataclass(frozen=True)
class StemEvidence:
    """One of the two is there, or with no stem neither. Both are lined up with the mix."""

    voice: Audio | None = None  # the voice alone
    estimate: Audio | None = None

    def to_track(self, mix: Audio) -> Audio:
        """Return the mix with its backing turned down. A note that a separator dropped is still there, only softer."""
        return mix if self.estimate is None else self.estimate.plus(mix.minus(self.estimate).times(BACKING_KEPT))


def tracked(
    evidence: StemEvidence,
    mix: Audio,
    track: Callable[..., Melody],
    on_partial: Callable[[Melody], None] | None,
    progress: Progress,
) -> Melody:
    """Return what `track` finds in a true stem, or else in the mix, mended where an estimate leaves it much surer."""
    from engine.voice.pitch.notes import find_notes, tuning_of

    if evidence.estimate is None:
        return track(mix, stem=evidence.voice, on_partial=on_partial, progress=progress)
    own = track(mix, on_partial=on_partial, progress=share(progress, 0, 0.5)).contour
    contour = mended(own, track(evidence.to_track(mix), progress=share(progress, 0.5, 1)).contour)
    notes = find_notes(contour, 0, len(contour))
    return Melody(contour, tuple(notes), tuning_of(notes))


def mended(own: Contour, helped: Contour) -> Contour:
    differs = helped.voiced & (~own.voiced | (np.abs(np.log2(helped.f0_hz / own.f0_hz)) > 1 / 12))
    is_taken, lead = np.zeros(len(own), bool), helped.confidence - own.confidence
    for first, last in runs(differs):
        is_taken[first:last] = last - first >= SHORTEST_FRAMES and lead[first:last].mean() > SURER_BY
    return Contour(*(np.where(is_taken, new, old) for new, old in zip(helped.columns, own.columns, strict=True)))


def weigh_stem(mix: Audio, stem: Audio, progress: Progress = silent) -> StemEvidence:
    """A true stem has nothing in common with what it leaves of the mix.

    A separator splits each cell that it is unsure of, and so leaves the same waveform on both sides. A raw track that
    was equalised in the mix leaves a ghost of itself in some bands.
    """
    coherence, ghost_db = _likeness(mix, stem, progress)
    is_true = coherence < (MOST_COHERENCE if ghost_db < MOST_GHOST_DB else CHANCE_COHERENCE)
    return StemEvidence(voice=stem) if is_true else StemEvidence(estimate=stem)


def corrected_shares(shares: Floats, stem_power: Floats, mix_power: Floats) -> Floats:
    """Move the editor's (2, steps, harmonics, groups) shares of the mix towards an estimated stem's.

    In each step the stem is trusted as far as it holds what the editor is sure of. It may hold another singer too, so
    it raises a share only where the editor hears some of this one, and lowers it only where the editor is unsure.
    """
    heard = np.sqrt(stem_power / (mix_power + TINY)).clip(max=1)
    sure = shares[0] ** 4 * mix_power
    held = (sure * heard).sum(axis=(1, 2), keepdims=True) / ((sure * shares[0]).sum(axis=(1, 2), keepdims=True) + TINY)
    trust, gap = np.interp(held, TRUSTED_FROM, (0, 1)), (heard / held.clip(TRUSTED_FROM[0], 1)).clip(max=1) - shares
    pull = np.where(gap > 0, RAISING * np.sqrt(shares.clip(min=0)), LOWERING * (1 - shares))
    return (shares + trust * pull * gap).astype(np.float32)


def _likeness(mix: Audio, stem: Audio, progress: Progress) -> tuple[float, float]:
    """Return the stem's coherence with the rest, from 0 to 1, and the level of its copy there, against itself."""
    from engine.dsp.stft import Stft
    from engine.voice.stem_alignment import PASSAGE_S, loud_passages

    stft = Stft.lasting(WINDOW_S, mix.rate, overlap=2)
    edges = np.unique(np.searchsorted(stft.frequencies_hz(mix.rate), BAND_EDGES_HZ).clip(max=stft.bins - 1))
    sums = np.zeros((5, len(edges) - 1))
    for start_s in loud_passages(stem, progress):
        first = round(start_s * mix.rate / stft.hop)
        last = first + round(PASSAGE_S * mix.rate / stft.hop)
        heard, sung = (stft.analyse(own.read, first, last)[:, :, : edges[-1]].astype(complex) for own in (mix, stem))
        products, size = sung * (heard - sung).conj(), np.abs(sung)
        weights = np.sqrt(np.abs(products))  # so that a few loud notes in unison with an instrument do not decide
        for total, cells in zip(
            sums, (products.real / (weights + 1e-30), weights, size, products.real, size**2), strict=True
        ):
            total += np.add.reduceat(cells.sum(axis=(0, 1)), edges[:-1])
    agreement, weight, level, shared, power = sums
    if not level.any():
        return 1.0, 0.0
    coherence = np.abs(agreement).sum() / (weight.sum() + 0.01 * level.sum())  # a voice alone leaves only rounding
    return float(coherence), float(10 * np.log10((shared**2 / (power + 1e-30)).sum() / power.sum() + 1e-30))
