"""Table 2 and Fig 5 of Ikemiya, Yoshii and Itoyama (2015)."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.quality.corpus import Array, Corpus
from benchmarks.quality.figures import Result
from benchmarks.quality.pitch import TOLERANCE_CENTS
from benchmarks.quality.ratios import bss_eval_db, bss_sdr_db
from engine.arrays import Flags, Floats
from engine.audio.audio import Audio
from engine.dsp.pitch import to_midi
from engine.memo import Memo
from engine.voice.melody import STEP_S, Contour
from engine.voice.pitch import saliences
from engine.voice.pitch.analysis import find_melody
from engine.voice.pitch.excerpt import PitchFrontEnd
from engine.voice.separation.excerpt import transform_at
from engine.voice.separation.separator import voice_separator

SALIENCES: dict[str, Callable[[Floats, Flags], Floats]] = {
    "shs": saliences.subharmonic_sum,
    "prefest": saliences.prefest,
    "melodia": saliences.melodia,
    "prefest, 20 steps": partial(saliences.prefest, steps=20),
    "melodia, published weights": partial(saliences.melodia, decay=0.8, reach_cents=100.0),
}


def measure_pitch(corpus: Corpus) -> Iterator[tuple[str, Result]]:
    """Raw pitch accuracy, without and with RPCA. Each clip is searched whole."""
    for group in ("karaoke", "songs"):
        for _, clip in corpus.clips(group, "f0.csv"):
            mix, rate = clip.mix()
            listener = PitchFrontEnd.to(Audio.of(mix.astype(np.float32), rate))
            magnitude = saliences.spectrogram(listener.excerpt(0, listener.frames))
            masks = {group: np.ones(magnitude.shape, bool), f"{group}_rpca": saliences.sparse_cells(magnitude)}
            time_s, true_hz = clip.contour()
            for row, salience in SALIENCES.items():
                figures = {}
                for name, kept in masks.items():
                    path = saliences.best_path(salience(magnitude, kept))
                    found = np.interp(time_s[true_hz > 0], np.arange(len(path)) * STEP_S, path)
                    cents = 100 * np.abs(found - to_midi(true_hz[true_hz > 0]))
                    figures[name] = 100 * float(np.mean(cents < TOLERANCE_CENTS))
                yield row, Result(str(clip), figures)


def measure_separation(corpus: Corpus) -> Iterator[tuple[str, Result]]:
    """As in the paper, the separated sounds are silenced wherever the labels say that nobody sings."""
    for _, clip in corpus.clips("karaoke", "f0.csv"):
        voice, backing, rate = clip.stems()
        time_s, true_hz = clip.contour()
        is_sung = np.interp(np.arange(len(voice)) / rate, time_s, true_hz > 0)[:, None] > 0.5
        voices = dict(_voices(voice, backing, rate, time_s, true_hz))
        voice, backing = voice * is_sung, backing * is_sung
        mix = voice + backing
        before_db = bss_sdr_db(mix, voice), bss_sdr_db(mix, backing)
        for row, found in voices.items():
            figures: dict[str, float] = {}
            sung = found * is_sung
            for name, sounds, before in (
                ("voice", (sung, voice, backing), before_db[0]),
                ("backing", (mix - sung, backing, voice), before_db[1]),
            ):
                sdr, sir, sar = bss_eval_db(*sounds)
                figures |= {f"{name}_gnsdr": sdr - before, f"{name}_gsir": sir, f"{name}_gsar": sar}
            yield row, Result(str(clip), figures, weight=len(mix) / rate)


def _voices(voice: Array, backing: Array, rate: int, time_s: Array, true_hz: Array) -> Iterator[tuple[str, Array]]:
    mix = Audio.of((voice + backing).astype(np.float32), rate)
    found = find_melody(mix, method="rpca-shs").contour
    found, is_sung = replace(found, voiced=np.ones(len(found), bool)), true_hz > 0
    true = replace(found, f0_hz=np.interp(found.time_s, time_s[is_sung], true_hz[is_sung]).astype(np.float32))

    def separated(method: str, contour: Contour | None) -> Array:
        return voice_separator(mix, contour, Memo(), method=method).split(mix, 0, mix.frames)[0].astype(float)

    stft = transform_at(rate)
    own, other = (stft.forward(stem.astype(np.float32)) for stem in (voice, backing))
    yield "rpca", separated("rpca", found)
    yield "rpca-harmonic", separated("rpca-harmonic", found)
    yield "rpca-harmonic, true pitch", separated("rpca-harmonic", true)
    yield "ideal binary mask", stft.synthesise((own + other) * (abs(own) > abs(other)), 0, 0, len(voice)).astype(float)
    yield "auto", separated("auto", None)
