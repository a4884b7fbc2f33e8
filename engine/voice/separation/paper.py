"""The binary masks of Ikemiya, Yoshii and Itoyama (2015). Like the paper's, they are 0 where nobody sings."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.arrays import Floats
from engine.audio.audio import Audio, gather
from engine.audio.convert import in_mono
from engine.dsp.rpca import repeating_part
from engine.lazy import lazy_property
from engine.memo import Memo
from engine.values import fingerprint
from engine.voice.melody import Contour
from engine.voice.separation.excerpt import MaskExcerpt, Singing, transform_at
from engine.voice.separation.harmonics import harmonic_mask

WIDTH_HZ = 80
BLOCK_FRAMES = 192  # about 4 s
CONTEXT_FRAMES = 64  # seen on each side of a block, so that the backing is heard without the voice


def rpca_mask(scene: MaskExcerpt) -> Floats:
    magnitude = np.abs(scene.spectra)
    low = repeating_part(magnitude, stride=1, block_frames=160)
    return ((np.abs(magnitude - low) > np.abs(low)) & scene.singing.voiced[:, None])[scene.own].astype(np.float32)


def rpca_harmonic_mask(scene: MaskExcerpt) -> Floats:
    """Eq 5."""
    return rpca_mask(scene) * harmonic_mask(scene.frequencies_hz, scene.singing.f0_hz[scene.own], WIDTH_HZ / 2)


@dataclass(frozen=True)
class _PaperMask:
    """One mask serves all channels."""

    mask_of: Callable[[MaskExcerpt], Floats]
    audio: Audio
    contour: Contour
    memo: Memo

    @lazy_property
    def _mono(self) -> Audio:
        return in_mono(self.audio)

    def voice_in(self, source: Audio, start: int, stop: int) -> Floats:
        stft = transform_at(source.rate)
        first, last = stft.frames_over(start, stop)
        lead = -stft.frames_over(0, 1)[0]  # blocks count from the first frame that touches the sound
        mask = gather(self._mask_block, BLOCK_FRAMES, first + lead, last + lead)
        if not mask.any():
            return np.zeros((stop - start, source.channels), np.float32)
        spectra = stft.analyse(source.read, first, last)
        bins = mask.shape[1] - 1
        spectra[:, :, :bins] *= mask[:, None, :bins]
        spectra[:, :, bins:] *= mask[:, None, bins:]
        return stft.synthesise(spectra, first, start, stop)

    def _mask_block(self, number: int) -> Floats:
        """Return (frames, bins + 1). The last column serves all higher bins."""
        stft = transform_at(self.audio.rate)
        begin, end = stft.frames_over(0, self.audio.frames)
        own = begin + number * BLOCK_FRAMES
        width = BLOCK_FRAMES + 2 * CONTEXT_FRAMES
        first = max(begin, min(own - CONTEXT_FRAMES, end - width))
        frames = np.arange(first, min(first + width, end))
        singing = Singing.at(self.contour, frames * (stft.hop / self.audio.rate))

        def make() -> Floats:
            wanted = slice(own - first, min(own + BLOCK_FRAMES, end) - first)
            excerpt = MaskExcerpt.of(self._mono, first, singing, wanted)
            mask = self.mask_of(excerpt)
            return np.column_stack([mask, excerpt.treble_share(mask)])

        key = fingerprint("voice mask", self.audio.key, self.mask_of.__name__, number, singing)
        return self.memo.recall(key, make)


rpca = partial(_PaperMask, rpca_mask)
rpca_harmonic = partial(_PaperMask, rpca_harmonic_mask)
