"""The backing under the voice, inpainted by a masked NMF of the seconds around."""

from functools import partial

import numpy as np

from engine.arrays import Flags, Floats, Ints
from engine.audio.audio import Audio, gather
from engine.audio.convert import at_rate
from engine.dsp.kernel import kernel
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
        mix = gather(partial(_amplitudes, audio, memo), BLOCK_STEPS, first, last)
        sung = np.convolve(singing.voiced, np.ones(3))[1:-1] > 0
        hidden = harmonic_mask(STFT.frequencies_hz(RATE)[:BINS], singing.f0_hz, HIDDEN_HZ, 1.3 * singing.spread_hz)
        hidden &= sung[:, None]
        wanted = (own - first).clip(0, len(mix) - 1)
        layers = _nearest_bare(mix, hidden, wanted, width)
        layers[:, MIX], layers[:, MODELLED] = mix[wanted], backing_beneath(mix, hidden, wanted)
        return layers

    return memo.recall(fingerprint("backdrop", recording.key, number, singing), make)


def _amplitudes(audio: Audio, memo: Memo, number: int) -> Floats:
    """Those of one block, which is also its neighbours' context."""

    def make() -> Floats:
        spectra = STFT.analyse(audio.read, number * BLOCK_STEPS, (number + 1) * BLOCK_STEPS, BINS)
        return np.sqrt((spectra.real**2 + spectra.imag**2).sum(axis=1)) * np.float32(4 / STFT.size)

    return memo.recall(fingerprint("backdrop's amplitudes", audio.key, number), make)


@kernel
def _nearest_bare(mix: Floats, hidden: Flags, wanted: Ints, width: int) -> Floats:
    """Return the layers of these rising steps, but for the first two. A bin that is never bare is `width` outside."""
    steps, bins = mix.shape
    layers = np.empty((len(wanted), STEPS_AFTER + 1, bins), np.float32)
    level, when = np.empty(bins, np.float32), np.empty(bins, np.float32)
    for layer, away, step, way in ((BEFORE, STEPS_BEFORE, 0, 1), (AFTER, STEPS_AFTER, steps - 1, -1)):
        for place in range(bins):
            level[place], when[place] = mix[step, place], -width if way > 0 else 2 * width
        for row in range(len(wanted)) if way > 0 else range(len(wanted) - 1, -1, -1):
            while way * (wanted[row] - step) >= 0:
                for place in range(bins):
                    if not hidden[step, place]:
                        level[place], when[place] = mix[step, place], step
                step += way
            for place in range(bins):
                layers[row, layer, place], layers[row, away, place] = level[place], abs(wanted[row] - when[place])
    return layers
