"""What an export does about its level: peaks above full scale, and a loudness target."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from engine.arrays import spans
from engine.audio.audio import Audio
from engine.audio.encoding import Encoding, checked_size
from engine.audio.export_settings import TRUE_PEAK_CEILING_DB, ExportSettings
from engine.audio.limiter import limited
from engine.audio.loudness_meter import measure_loudness
from engine.audio.recording import Recording
from engine.errors import FileError
from engine.progress import Progress, share

NEAR_ENOUGH_LU = 0.1
MOST_ROUNDS = 4
MOST_MAKE_UP_DB = 6.0  # for what limiting takes from the loudness; more would only crush the sound
SCAN_FRAMES = 2**18
NAMED_PLACES = 3


@dataclass(frozen=True)
class Levelled:
    audio: Audio
    encoding: Encoding
    notice: str = ""


def within_full_scale(
    path: Path, sound: Levelled, peak: float, like: Recording, settings: ExportSettings, *, is_mix: bool, is_alone: bool
) -> Levelled:
    """Nothing is ever clipped. A mix is limited where it must be, or where that is asked for; a stem never is."""
    if peak <= 1:
        return sound
    encoding, fact = sound.encoding, f"peaks {_decibels_up(peak)} dB above full scale"
    may_float = "FLOAT" in encoding.codec.sample_formats and not encoding.format.is_remuxed
    must_limit = encoding.is_integer and (settings.sample_format or not may_float)
    # A float file may pass full scale itself, and what was not edited must come back as it was.
    ceiling = 1.0 if encoding.is_integer or encoding.codec.is_lossy else max(like.peak, 1.0)
    if is_mix and (settings.limits or must_limit) and peak > ceiling:
        notice = f"{fact}, so it was limited {_places(sound.audio, ceiling)}; the rest keeps its level"
        return Levelled(limited(sound.audio, peak, ceiling), encoding, notice)
    if not encoding.is_integer:
        return replace(sound, notice=f"{fact}; the file holds that, but a player may clip it")
    if may_float:
        encoding = checked_size(path, replace(encoding, sample_format="FLOAT"))
        return Levelled(sound.audio, encoding, f"{fact}, so it was written as 32-bit float, which does not clip")
    fact += f", which {encoding.title} cannot hold"
    if is_alone:
        notice = f"{fact}, so it was turned down by that much, as a stem is never limited; .wav keeps its level"
        return Levelled(sound.audio.times(1 / peak), encoding, notice)
    raise FileError(path, f"{fact}, and stems are never turned down or limited; choose .wav")


def at_loudness(sound: Levelled, target_lufs: float, progress: Progress) -> Levelled:
    """Turn it up or down to the target, and limit any true peak that then passes the ceiling."""
    speakers, ceiling = sound.encoding.speakers, 10 ** (TRUE_PEAK_CEILING_DB / 20)
    before = measure_loudness(sound.audio, speakers, share(progress, 0, 1 / (MOST_ROUNDS + 1)))
    if before.lufs == -math.inf:
        return replace(sound, notice="is silent, so it has no loudness to bring to the target")
    plain_db = next_db = target_lufs - before.lufs
    for number in range(1, MOST_ROUNDS + 1):
        gain_db, gain = next_db, 10 ** (next_db / 20)
        peak = before.true_peak * gain
        audio = limited(sound.audio.times(gain), peak, ceiling, between_samples=True)
        after = replace(before, lufs=before.lufs + gain_db, true_peak=peak)
        if peak > ceiling:
            step = share(progress, number / (MOST_ROUNDS + 1), (number + 1) / (MOST_ROUNDS + 1))
            after = measure_loudness(audio, speakers, step)
        if abs(target_lufs - after.lufs) <= NEAR_ENOUGH_LU or gain_db >= plain_db + MOST_MAKE_UP_DB:
            break
        slope = max((after.lufs - before.lufs) / gain_db, 0.3) if gain_db > 1 else 1.0
        slope = slope if number == 1 else min(slope, 0.5)  # the deeper the limiting, the less a decibel brings
        next_db = min(gain_db + (target_lufs - after.lufs) / slope, plain_db + MOST_MAKE_UP_DB)
    notice = f"was turned {'up' if gain_db > 0 else 'down'} by {abs(gain_db):.1f} dB to {after.lufs:.1f} LUFS"
    notice += f", with a true peak of {after.true_peak_db:.1f} dBTP"
    if peak > ceiling:
        notice += f"; its peaks were limited by up to {_decibels_up(peak / ceiling)} dB"
    if target_lufs - after.lufs > 5 * NEAR_ENOUGH_LU:
        notice += f"; {target_lufs:g} LUFS is out of reach without crushing it"
    return Levelled(audio, sound.encoding, notice)


def _decibels_up(ratio: float) -> str:
    return f"{math.ceil(200 * math.log10(ratio)) / 10:.1f}"


def _places(audio: Audio, ceiling: float) -> str:
    """Say where it passes the ceiling. Peaks less than a second apart are one place."""
    starts_s: list[float] = []
    last_s = -math.inf
    for start, stop in spans(audio.frames, SCAN_FRAMES):
        over_s = (start + np.flatnonzero(np.abs(audio.read(start, stop)) > ceiling) // audio.channels) / audio.rate
        if len(over_s):
            starts_s += over_s[np.diff(over_s, prepend=last_s) > 1].tolist()
            last_s = over_s[-1]
    more = len(starts_s) - NAMED_PLACES
    named = ", ".join(f"{start_s:.1f} s" for start_s in starts_s[:NAMED_PLACES])
    return f"from {named}" + f" and in {more:,} more places" * (more > 0)
