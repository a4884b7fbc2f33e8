"""The recordings that the separator learns from, decoded when first needed, and random cuts of them."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from engine.arrays import Floats
from training.catalogue import Catalogue, Clip
from training.separator.effects import LENGTH, RATE, Reverbs, at_speed, mid_side

# The corpus has excerpts of these, and settings are chosen by them.
HELD_OUT = ("khair_", "ariel_4_", "heycat_2_", "stool_1_", "MusicDelta_80sRock")
REVERB_COUNT = 40

T = TypeVar("T")


class Material:
    def __init__(self, data: Catalogue, cache_folder: Path, synthesised: Sequence[NDArray], random: Generator) -> None:
        self.synthesised = [excerpt for excerpts in synthesised for excerpt in excerpts]
        self.samples = cache(lambda clip: clip.mapped(RATE, cache_folder))
        self._usual = cache(lambda clip: _usual_level(self.samples(clip)))
        self.voices, self.songs, self.players = defaultdict(list), defaultdict(list), defaultdict(list)
        for clip in data.voices() + data.produced_voices():
            if not clip.group.startswith(HELD_OUT):
                self.voices[clip.source.name].append(clip)
        for song in data.multitracks():
            if not song.name.startswith(HELD_OUT):
                self.songs[song.source.name].append(song)
        for clip in data.instruments():
            is_phrase = "phrase" in clip.path.name and clip.label not in ("percussion", "contrabassoon", "double bass")
            if (is_phrase or clip.source.name == "bach10" or "uitar" in clip.label) and clip.group not in HELD_OUT:
                self.players[clip.source.name].append(clip)
        for clip in data.speech():
            self.voices[f"{clip.source.name} speech"].append(clip)
        rooms = [clip for clip in data.rooms() if clip.label in ("plate", "room")]
        responses = (rooms[number].samples(RATE) for number in random.permutation(len(rooms)))
        stereo = (each for each in responses if each.shape[1] == 2 and len(each) > RATE // 2)
        self.reverbs = Reverbs([each for each, _ in zip(stereo, range(REVERB_COUNT), strict=False)], random)

    def cut(self, clip: Clip, start: int, length: int) -> Floats:
        """Return mid and side, against the level that the clip has while it sounds."""
        sound = mid_side(self.samples(clip)[start : start + length]) / np.float32(self._usual(clip))
        return np.pad(sound, ((0, 0), (0, length - sound.shape[1])))

    def busy_start(self, clip: Clip, length: int, random: Generator, tries: int = 6) -> int:
        """Return the start of a stretch in which the clip sounds, if one is soon found."""
        samples = self.samples(clip)
        starts = random.integers(max(1, len(samples) - length), size=tries)
        shares = [np.mean(np.abs(samples[at : at + length : 499, 0]) > 0.15 * self._usual(clip)) for at in starts]
        return int(starts[np.minimum(shares, 0.35).argmax()])

    def passage(self, clips: Sequence[Clip], speed: float, random: Generator) -> Floats:
        """Return one clip's length of one performer, from several of their recordings if those are short."""
        first, missing, pieces = pick(clips, random), round(LENGTH * speed), []
        own, clip = [each for each in clips if each.group == first.group], first
        while missing > 0:
            piece = self.cut(clip, self.busy_start(clip, missing, random), min(missing, len(self.samples(clip))))
            heard = np.flatnonzero(np.abs(piece[0]) > 0.1)
            if piece.shape[1] < missing and len(heard):
                piece = piece[:, max(0, heard[0] - RATE // 20) : heard[-1] + RATE // 10]
            pieces.append(piece)
            missing, clip = missing - piece.shape[1], pick(own, random)
        return at_speed(np.hstack(pieces), speed)


def pick(things: Sequence[T], random: Generator) -> T:
    return things[int(random.integers(len(things)))]


def pick_by_share(shares: dict[str, float], random: Generator) -> str:
    return str(random.choice(list(shares), p=np.array(list(shares.values())) / sum(shares.values())))


def _usual_level(samples: NDArray) -> float:
    sparse = samples[::7].astype(np.float32).mean(axis=1)
    powers = np.square(np.pad(sparse, (0, -len(sparse) % 512))).reshape(-1, 512).mean(axis=1)
    return float(np.sqrt(powers[powers >= powers.max() / 300].mean())) + 1e-4
