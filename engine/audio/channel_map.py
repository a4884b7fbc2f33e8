"""Which speaker each channel is for, and fitting the channels to a device that has other ones."""

from dataclasses import replace

import numpy as np

from engine.audio.audio import Audio

HALF = 0.5**0.5
LEFT, RIGHT, CENTRE, BASS, LEFT_SIDE, RIGHT_SIDE = (1, 0), (0, 1), (HALF, HALF), (0, 0), (HALF, 0), (0, HALF)
LEFT_OF_CENTRE, RIGHT_OF_CENTRE, BEHIND = (0.92, 0.38), (0.38, 0.92), (0.5, 0.5)
# FFmpeg's names, in the order of WAV's channel mask, with what each gives to left and right, after ITU-R BS.775.
SPEAKERS: dict[str, tuple[float, float]] = {
    "FL": LEFT,
    "FR": RIGHT,
    "FC": CENTRE,
    "LFE": BASS,
    "BL": LEFT_SIDE,
    "BR": RIGHT_SIDE,
    "FLC": LEFT_OF_CENTRE,
    "FRC": RIGHT_OF_CENTRE,
    "BC": BEHIND,
    "SL": LEFT_SIDE,
    "SR": RIGHT_SIDE,
    "TC": BEHIND,
    "TFL": LEFT_SIDE,
    "TFC": BEHIND,
    "TFR": RIGHT_SIDE,
    "TBL": LEFT_SIDE,
    "TBC": BEHIND,
    "TBR": RIGHT_SIDE,
}
PAIRS = (("FL", "FR"), ("BL", "BR"), ("FLC", "FRC"), ("SL", "SR"), ("TFL", "TFR"), ("TBL", "TBR"))
USUAL_MASKS = {1: 0x4, 2: 0x3, 3: 0x7, 4: 0x33, 5: 0x37, 6: 0x3F, 7: 0x70F, 8: 0x63F}  # as in FLAC and Vorbis


def speakers_in(mask: int, channels: int) -> tuple[str, ...]:
    """Return the speakers that a WAV channel mask gives to the channels, or none if it names too few."""
    names = tuple(name for bit, name in enumerate(SPEAKERS) if mask >> bit & 1)
    return names[:channels] if len(names) >= channels else ()


def usual_speakers(channels: int) -> tuple[str, ...]:
    return speakers_in(USUAL_MASKS.get(channels, 0), channels)


def channel_pairs(speakers: tuple[str, ...]) -> list[tuple[int, int]]:
    """Return the left and the right channel of each pair of speakers."""
    return [(speakers.index(left), speakers.index(right)) for left, right in PAIRS if {left, right} <= set(speakers)]


def mask_of(speakers: tuple[str, ...]) -> int:
    return sum(1 << bit for bit, name in enumerate(SPEAKERS) if name in speakers)


def with_back_pair(speakers: tuple[str, ...]) -> tuple[str, ...]:
    """Return a layout that has one pair of surrounds with that pair called back, not side."""
    if {"BL", "BR", "BC"} & set(speakers):
        return speakers
    return tuple({"SL": "BL", "SR": "BR"}.get(name, name) for name in speakers)


def is_same_layout(one: tuple[str, ...], other: tuple[str, ...]) -> bool:
    return with_back_pair(one) == with_back_pair(other)


def wav_order(speakers: tuple[str, ...]) -> list[int]:
    """Return the channels' numbers in the order in which WAV holds their speakers."""
    return [speakers.index(name) for name in SPEAKERS if name in speakers]


def stereo_shares(channels: int, speakers: tuple[str, ...] = ()) -> tuple[tuple[float, float], ...]:
    if channels <= 2:
        return (LEFT, RIGHT) if channels == 2 else ((1, 1),)
    return tuple(SPEAKERS[name] for name in speakers or usual_speakers(channels))


def in_channels(audio: Audio, channels: int, speakers: tuple[str, ...] = ()) -> Audio:
    """Return sound for `speakers` folded to mono, or to stereo on the first two of this many channels."""
    if channels == audio.channels:
        return audio
    stereo = np.array(stereo_shares(audio.channels, speakers), float)
    stereo /= stereo.sum(axis=0).max()  # so that folding cannot clip
    shares = stereo.mean(axis=1, keepdims=True) if channels == 1 else np.pad(stereo, ((0, 0), (0, channels - 2)))
    matrix = shares.astype(np.float32)
    folded = audio.derived(lambda start, stop: audio.read(start, stop) @ matrix, "fold", channels, speakers)
    return replace(folded, channels=channels)
