"""The voice that an edit takes out of the mix."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from engine.arrays import Complexes, Flags, Floats
from engine.audio.audio import Audio
from engine.dsp.network import Network
from engine.voice.editing import sidebands
from engine.voice.editing.backing_nmf import backdrop
from engine.voice.editing.f0_track import FRAME_S, F0Track
from engine.voice.editing.features import MAIN_HARMONICS, TINY, find_cues
from engine.voice.editing.heterodyne import analyse
from engine.voice.editing.mask_network import find_shares
from engine.voice.editing.pieces import Material, sung_along, track_of
from engine.voice.editing.spatial_filter import direction_of, parted, placed, share_aside, voice_channels
from engine.voice.stem_evidence import corrected_shares

CONTEXT_STEPS = 9  # heard on each side of a piece
TUNING_HARMONICS, TUNING_HZ = 24, 3500  # a low voice is clear of the band only in its higher ones
NETWORK_HZ, EDGE_HARMONICS = 9000, 4
TUNING_SIGMA_S = 0.008
LARGEST_CORRECTION = 0.06  # a semitone
HISS_HZ = (1500.0, 3000.0)  # just outside the singing, what lies above this is a consonant
EMPTY_SHARE = 1e-6  # of a channel's power on the harmonics
RINGING_STEPS = 7  # reverb is mostly of what sounded this recently


@dataclass(frozen=True)
class VoiceEstimate:
    """Amplitudes are (frames, channels, harmonics)."""

    track: F0Track
    taken: Complexes  # leaves the backing at its own level
    whole: Complexes  # has the voice's own level


def take_voice(material: Material, first: int, last: int, network: Network) -> VoiceEstimate:
    """Return the voice of the source in frames `first` to `last - 1`, and its exact pitch."""
    hop = sidebands.STFT.hop
    first_step, last_step = first // hop - CONTEXT_STEPS, last // hop + CONTEXT_STEPS + 1
    track = track_of(material.contour, first_step * hop, last_step * hop + 1)
    track = tuned(material, track, network)
    own = slice(first - track.first, last - track.first)
    kept = F0Track(first, track.f0_hz[own])
    count = kept.count_below(material.source.rate / 2)
    if material.stem is None:
        parts = _voice_in_mix(material, track, count, network)
    else:
        parts = [_voice_from_stem(material, material.stem, track, count)] * 2
    count = parts[0].shape[2]
    hissing = np.clip((kept.frequencies_hz(count) - HISS_HZ[0]) / (HISS_HZ[1] - HISS_HZ[0]), 0, 1)
    hissing *= 1 - sung_along(material.contour, kept.time_s)[:, None].astype(np.float32)
    turns = np.exp(2j * np.pi * track.cycles[own.start] * np.arange(1, count + 1)).astype(np.complex64)
    factors = ((1 - hissing) * turns)[:, None]
    return VoiceEstimate(kept, *(sidebands.join(part, own.start, own.stop) * factors for part in parts))


def tuned(material: Material, track: F0Track, network: Network) -> F0Track:
    """Return the pitch corrected by the residual instantaneous frequency of the voice's lowest harmonics."""
    count = int(np.clip(TUNING_HZ / np.median(track.f0_hz), MAIN_HARMONICS, TUNING_HARMONICS))
    count = min(count, track.count_below(material.source.rate / 2))
    if material.stem is None:
        found = _voice_in_mix(replace(material, source=material.recording), track, count, network)[1]
        amplitudes = sidebands.join(found, 0, len(track.f0_hz))
    else:
        amplitudes = analyse(material.stem, track, count)
    turns, numbers = (amplitudes[1:] * amplitudes[:-1].conj()).sum(axis=1), np.arange(1, count + 1)
    pull, stiffness = (
        ndimage.gaussian_filter1d(np.convolve(values, [0.5, 0.5]), TUNING_SIGMA_S / FRAME_S)
        for values in ((np.abs(turns) * np.angle(turns)) @ numbers, np.abs(turns) @ numbers**2)
    )
    # Where the voice falls silent the turning is noise, and the pitch stays as it was.
    error_hz = pull / (stiffness + 1e-3 * ndimage.maximum_filter1d(stiffness, 64) + 1e-20) / (2 * np.pi * FRAME_S)
    return F0Track(
        track.first, track.f0_hz * (1 + (error_hz / track.f0_hz).clip(-LARGEST_CORRECTION, LARGEST_CORRECTION))
    )


def _sidebands_of(audio: Audio, track: F0Track, count: int) -> Complexes:
    return sidebands.split(analyse(audio, track, count), track)


def _sounding(amplitudes: Complexes) -> Complexes:
    """Drop the harmonics above a recording's band, which lossy coding or a high rate leaves far short of Nyquist's."""
    from_each_up = np.cumsum(np.square(np.abs(amplitudes)).sum(axis=0, dtype=float)[:, ::-1], axis=1)[:, ::-1]
    count = np.count_nonzero(from_each_up > EMPTY_SHARE * from_each_up[:, :1], axis=1).max()
    return amplitudes[:, :, : max(count, TUNING_HARMONICS)]


def _in_channels(audio: Audio, held: Flags) -> Audio:
    return audio if held.all() else audio.derived(lambda start, stop: audio.read(start, stop) * held, "channels", held)


def _voice_in_mix(material: Material, track: F0Track, count: int, network: Network) -> list[Complexes]:
    """The sidebands of the voice as taken and whole, along a track that starts on a step."""
    mix = sidebands.split(_sounding(analyse(material.source, track, count)), track)
    count, step = mix.shape[2], track.first // sidebands.STFT.hop
    held = voice_channels(mix, sung_along(material.contour, sidebands.at_steps(track.time_s)))
    mix *= held[:, None, None]
    behind = backdrop(_in_channels(material.recording, held), material.contour, step, step + len(mix), material.memo)
    direction = direction_of(mix)
    facing, aside = parted(mix, direction)
    shares = _shares(facing, aside, track, behind, network)
    if material.source.key != material.recording.key:
        # The voice's reverb passes for backing, so the drier of the two sounds shows more of the voice.
        recorded = parted(_sidebands_of(material.recording, track, count), direction)
        shares = np.maximum(shares, _shares(*recorded, track, behind, network))
    if material.estimate is not None:
        sounds = (_sidebands_of(audio, track, count) for audio in (material.estimate, material.recording))
        shares = corrected_shares(shares, *(sidebands.power_of(parted(own, direction)[0]) for own in sounds))
    near = placed(facing, direction) + sidebands.scaled(aside, share_aside(facing, aside, shares[1]))
    return [sidebands.scaled(near, share) for share in shares]


def _shares(facing: Complexes, aside: Complexes, track: F0Track, behind: Floats, network: Network) -> Floats:
    """Harmonics above those that the network learned from get the shares of its highest, but no more power."""
    count = max(int(NETWORK_HZ / np.median(track.f0_hz)), TUNING_HARMONICS)
    shares = find_shares(find_cues(facing[:, :, :count], aside[:, :, :count], track, behind), network)
    if facing.shape[2] <= count:
        return shares
    power, edge = sidebands.power_of(facing[:, :, count - EDGE_HARMONICS :]), shares[:, :, -EDGE_HARMONICS:]
    held = (edge**2 * power[:, :EDGE_HARMONICS]).mean(axis=2, keepdims=True)
    above = np.minimum(edge.mean(axis=2, keepdims=True), np.sqrt(held / (power[:, EDGE_HARMONICS:] + TINY)))
    return np.concatenate([shares, above], axis=2)


def _voice_from_stem(material: Material, stem: Audio, track: F0Track, count: int) -> Complexes:
    """The stem's sidebands, with the voice's share of whatever reverb the source has gained or lost."""
    voice = _sidebands_of(stem, track, count)
    if material.source.key == material.recording.key:
        return voice
    recorded, source = (_sidebands_of(audio, track, count) for audio in (material.recording, material.source))
    sung, played = (
        ndimage.maximum_filter1d(sidebands.power_of(part), RINGING_STEPS, axis=0, origin=RINGING_STEPS // 2)
        for part in (voice, recorded - voice)
    )
    return voice + sidebands.scaled(source - recorded, sung / (sung + played + TINY))
