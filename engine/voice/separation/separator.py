"""The voice and the backing of any span, from masks that are made a block at a time."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.audio.audio import Audio, gather
from engine.audio.convert import in_mono
from engine.audio.separator import Separator
from engine.errors import check_method
from engine.lazy import lazy_property
from engine.memo import Memo
from engine.values import fingerprint
from engine.voice.melody import Contour
from engine.voice.separation.excerpt import MaskExcerpt, Singing, transform_at
from engine.voice.separation.methods import METHODS

BLOCK_FRAMES = 192  # about 4 s
CONTEXT_FRAMES = 64  # seen on each side of a block, so that the backing is heard without the voice


def voice_separator(audio: Audio, contour: Contour, memo: Memo, *, method: str = "auto") -> Separator:
    """Return what splits `audio`, or a sound made from it, into "Voice" and "Backing"."""
    check_method("separation", method, METHODS)
    return _VoiceSeparator(audio, contour, memo, method)


@dataclass(frozen=True)
class _VoiceSeparator:
    audio: Audio
    contour: Contour
    memo: Memo
    method: str

    @lazy_property
    def key(self) -> str:
        return fingerprint("voice", self.audio.key, self.contour, self.method)

    @lazy_property
    def _mono(self) -> Audio:
        return in_mono(self.audio)

    def split(self, source: Audio, start: int, stop: int) -> Floats:
        voice = self._masked(source, start, stop)
        return np.stack([voice, source.read(start, stop) - voice])

    def _masked(self, source: Audio, start: int, stop: int) -> Floats:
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
            scene = MaskExcerpt.of(self._mono, first, singing, slice(own - first, min(own + BLOCK_FRAMES, end) - first))
            mask = METHODS[self.method].load()(scene)
            return np.column_stack([mask, scene.treble_share(mask)])

        return self.memo.recall(fingerprint("voice mask", self.audio.key, self.method, number, singing), make)
