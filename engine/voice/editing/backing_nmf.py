"""The backing under the voice, inpainted by a masked NMF of the seconds around."""

from functools import partial

import numpy as np

from engine.arrays import Floats
from engine.audio.audio import Audio, gather
from engine.audio.convert import at_rate
from engine.dsp.stft import Stft
from engine.memo import Memo
from engine.values import fingerprint
from engine.voice.melody import Contour
from engine.voice.separation.excerpt import Singing
from engine.voice.separation.harmonics import backing_beneath, harmonic_mask

RATE = 16000
STFT = Stft(2048, 512)  # its frames and bins are spaced as the steps and sidebands are
BINS = 960  # up to 7.5 kHz
BLOCK_STEPS, CONTEXT_STEPS = 96, 64
PASSBAND = 0.9  # of a slower recording's band; resampling dulls the rest
HIDDEN_HZ = 18.0
MIX, MODELLED, BEFORE, AFTER, STEPS_BEFORE, STEPS_AFTER = range(6)


def backdrop(recording: Audio, contour: Contour, first: int, last: int, memo: Memo) -> Floats:
    """Return (steps, layers, bins) for steps `first` to `last - 1`.

    The layers are amplitudes of the mix, of an NMF of the backing, and of each bin when it was last and is next free
    of the voice; then how many steps away those two times are.
    """
    bins = BINS if recording.rate >= RATE else int(PASSBAND * recording.rate / 2 * STFT.size / RATE)
    return gather(partial(_block, recording, contour, memo), BLOCK_STEPS, first, last)[:, :, :bins]


def _block(recording: Audio, contour: Contour, memo: Memo, number: int) -> Floats:
    audio, own = at_rate(recording, RATE), np.arange(number * BLOCK_STEPS, (number + 1) * BLOCK_STEPS)
    width, steps = BLOCK_STEPS + 2 * CONTEXT_STEPS, STFT.frame_count(audio.frames)
    first = max(0, min(own[0] - CONTEXT_STEPS, steps - width))
    last = min(first + width, steps)
    singing = Singing.at(contour, np.arange(first, last) * (STFT.hop / RATE))

    def make() -> Floats:
        spectra = STFT.analyse(audio.read, first, last)[:, :, :BINS]
        mix = np.sqrt((spectra.real**2 + spectra.imag**2).sum(axis=1)) * np.float32(4 / STFT.size)
        sung = np.convolve(singing.voiced, np.ones(3))[1:-1] > 0
        hidden = harmonic_mask(STFT.frequencies_hz(RATE)[:BINS], singing.f0_hz, HIDDEN_HZ, 1.3 * singing.spread_hz)
        hidden &= sung[:, None]
        rows, wanted = np.arange(len(mix), dtype=np.int16)[:, None], (own - first).clip(0, len(mix) - 1)
        before = np.maximum.accumulate(np.where(hidden, -width, rows))[wanted]
        after = np.minimum.accumulate(np.where(hidden, 2 * width, rows)[::-1])[::-1][wanted]
        bare = [np.take_along_axis(mix, near.clip(0, len(mix) - 1), 0) for near in (before, after)]
        away = [wanted[:, None] - before, after - wanted[:, None]]
        return np.stack([mix[wanted], backing_beneath(mix, hidden)[wanted], *bare, *away], axis=1, dtype=np.float32)

    return memo.recall(fingerprint("backdrop", recording.key, number, singing), make)
