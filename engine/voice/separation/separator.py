"""The voice and the backing of any span, from masks that are made a block at a time."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.audio.separator import Separator
from engine.errors import check_method
from engine.lazy import lazy_property
from engine.memo import Memo
from engine.values import fingerprint
from engine.voice.melody import Contour
from engine.voice.separation.methods import METHODS


class VoiceMask(Protocol):
    def voice_in(self, source: Audio, start: int, stop: int) -> Floats: ...


def voice_separator(audio: Audio, contour: Contour | None, memo: Memo, *, method: str = "auto") -> Separator:
    """Return what splits `audio`, or a sound made from it, into "Voice" and "Backing".

    The paper's methods need the `contour`. `auto` reads only the user's corrections in it, and can do without.
    """
    check_method("separation", method, METHODS)
    return _VoiceSeparator(audio, contour, memo, method)


@dataclass(frozen=True)
class _VoiceSeparator:
    audio: Audio
    contour: Contour | None
    memo: Memo
    method: str

    @lazy_property
    def key(self) -> str:
        return fingerprint("voice", self.audio.key, self.contour, self.method)

    @lazy_property
    def _mask(self) -> VoiceMask:
        return METHODS[self.method].load()(self.audio, self.contour, self.memo)

    def split(self, source: Audio, start: int, stop: int) -> Floats:
        voice = self._mask.voice_in(source, start, stop)
        return np.stack([voice, source.read(start, stop) - voice])
