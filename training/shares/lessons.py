"""Lessons: the sidebands of a mix and of its voice along the voice's pitch, and the cues that the network is shown."""

from dataclasses import dataclass

import numpy as np
import soxr
from numpy.random import Generator
from scipy import ndimage, signal

from engine.arrays import Doubles, Floats
from engine.audio.audio import Audio
from engine.dsp.network import Network
from engine.dsp.pitch import to_hz
from engine.memo import Memo
from engine.voice.editing import sidebands
from engine.voice.editing.backing_nmf import backdrop
from engine.voice.editing.f0_track import FRAME_S, F0Track
from engine.voice.editing.features import CUE_COUNT, find_cues
from engine.voice.editing.heterodyne import analyse
from engine.voice.editing.pieces import Material, track_of
from engine.voice.editing.spatial_filter import direction_of, parted
from engine.voice.editing.voice_estimate import tuned
from engine.voice.melody import STEP_S, Contour
from training.catalogue import Clip
from training.produced_mixes import ProducedMixes
from training.voice_mixes import Mix, Mixer
from training.voice_pool import HOP, RATE, STORED_RATE, VoicePool

MIX_FRAMES, FEWEST_HARMONICS = 600, 12
PRODUCED_SHARE = 0.62  # where there are pairs of stems
OWN_BACKING_SHARE = 0.45  # a voice's own backing is in its key, which is the hard case
ROOM_SHARE, HIGH_HARMONICS_SHARE = 0.15, 0.25
# A lesson is (steps, harmonics) of these. The sidebands are the mix's and the voice's, real and imaginary in turn.
CELL = np.dtype([("cues", "f2", CUE_COUNT), ("sidebands", "f2", (2, len(sidebands.OFFSETS), 2)), ("weight", "f2")])


@dataclass(frozen=True)
class Scene:
    """Sound is (samples, channels)."""

    voice: Floats
    backing: Floats
    midi_pitch: Doubles

    @staticmethod
    def of(mix: Mix) -> "Scene":
        return Scene(mix.voice[:, None], mix.backing[:, None], mix.midi_pitch)


class LessonMaker:
    def __init__(self, pool: VoicePool, rooms: list[Clip], songs: ProducedMixes, random: Generator) -> None:
        self._pool, self._rooms, self._songs, self._random = pool, rooms, songs, random

    def lesson(self, tuner: Network | None) -> np.ndarray:
        random = self._random
        make = self._produced if self._songs and random.random() < PRODUCED_SHARE else self._plain
        while np.mean((scene := make()).midi_pitch > 0) < 0.35:
            pass
        scene = self._in_room(scene) if random.random() < ROOM_SHARE else scene
        return self._lesson(scene, tuner if random.random() < 0.85 else None)

    def _plain(self) -> Scene:
        is_own = self._random.random() < OWN_BACKING_SHARE
        return Scene.of(self._own_mix() if is_own else Mixer(self._pool, self._random).mix(MIX_FRAMES))

    def _produced(self) -> Scene:
        voice, backing, midi_pitch = self._songs.stems(self._random)
        return Scene(voice, backing * self._backing_gain(-1.5), midi_pitch)

    def _backing_gain(self, usual_lead_db: float) -> np.float32:
        random = self._random
        lead_db = random.normal(usual_lead_db, 3.5) if random.random() < 0.88 else random.uniform(10, 50)
        return np.float32(10 ** (-lead_db / 20))

    def _own_mix(self) -> Mix:
        """A voice with its own backing, both transposed, and mostly with the backing moved in time."""
        random = self._random
        voice, backing = self._pool.song(random)
        speed, start = 2 ** (random.uniform(-4, 4) / 12), random.integers(len(voice.midi_pitch))
        late = random.integers(len(backing)) if random.random() < 0.7 else 0
        places = start * 2 * HOP + np.arange(int((MIX_FRAMES + 1) * 2 * HOP * speed))
        sung, played = (
            soxr.resample(np.asarray(cut, np.float32), STORED_RATE * speed, RATE)[: MIX_FRAMES * HOP]
            for cut in (voice.samples.take(places, mode="wrap"), backing.take(places + late, mode="wrap"))
        )
        source = places[0] + np.arange(MIX_FRAMES) * 2 * HOP * speed
        labels = voice.midi_pitch[np.rint(source % len(voice.samples) / (2 * HOP)).astype(int) % len(voice.midi_pitch)]
        midi_pitch = np.where(labels == 0, 0, labels + 12 * np.log2(speed))
        return Mix(sung, played * self._backing_gain(1), midi_pitch)

    def _in_room(self, scene: Scene) -> Scene:
        """As wet as a song is with its room turned up, and at times with the band far behind."""
        random = self._random
        room = _reverb_of(self._rooms[random.integers(len(self._rooms))])[:, None]
        room *= np.float32(10 ** (random.uniform(-10, 3) / 20))
        voice, backing = (
            part + signal.fftconvolve(part, room, axes=0)[: len(part)] for part in (scene.voice, scene.backing)
        )
        return Scene(voice, backing * np.float32(random.choice([1, 1, 0.3, 0.02])), scene.midi_pitch)

    def _lesson(self, scene: Scene, tuner: Network | None) -> np.ndarray:
        random, sung = self._random, scene.midi_pitch > 0
        wander = ndimage.gaussian_filter1d(random.normal(0, random.uniform(0, 0.5), len(sung)), 5)
        f0_hz = to_hz(np.where(sung, scene.midi_pitch + wander, 60)).clip(30, 2000).astype(np.float32)
        nothing = np.zeros(len(sung), np.float32)
        contour, audio = Contour(f0_hz, sung, nothing, nothing), Audio.of(scene.voice + scene.backing, RATE)
        material = Material(audio, audio, None, contour, Memo())
        track = track_of(contour, 0, int(len(sung) * STEP_S / FRAME_S))
        if tuner:
            track = tuned(material, track, tuner)
        most = 40 if random.random() < HIGH_HARMONICS_SHARE else FEWEST_HARMONICS + 1
        count = int(np.clip(9000 / np.median(track.f0_hz), FEWEST_HARMONICS, most))
        both = sidebands.split(analyse(audio, track, count), track)
        direction = direction_of(both)
        facing, aside = parted(both, direction)
        known = backdrop(audio, contour, 0, len(both), material.memo)
        # Above its band there is no backdrop, which a recording at this rate would never teach.
        cues = find_cues(facing, aside, track, known[:, :, : random.integers(400, known.shape[2] + 600)])

        # Consonants and breaths are to stay, so they count as backing.
        alone = Audio.of(scene.voice @ direction[:, 0], RATE)
        frames = sidebands.at_steps(np.rint(track.time_s / STEP_S).astype(int)).clip(max=len(sung) - 1)
        voice = sidebands.split(analyse(alone, track, count), track)
        voice *= ndimage.maximum_filter1d(scene.midi_pitch != 0, 9)[frames, None, None, None]
        voice *= _harmonicity(alone, track, count)[:, None, :, None]
        parts = np.stack([facing[:, 0], voice[:, 0]], axis=2) / (np.abs(facing).max() / 1000 + 1e-9)
        counts = ndimage.maximum_filter1d(sung, 11) & (sung | ~np.isnan(scene.midi_pitch))
        lesson = np.empty(cues.shape[:2], CELL)
        lesson["cues"], lesson["sidebands"] = cues, np.stack([parts.real, parts.imag], axis=-1)
        lesson["weight"] = counts[frames, None]
        return lesson


def _harmonicity(voice: Audio, track: F0Track, count: int) -> np.ndarray:
    """(steps, harmonics): 1 where the harmonics stand 3 dB above what lies between them, and 0 in plain noise."""
    power = np.abs(analyse(voice, F0Track(track.first, track.f0_hz / 2), 2 * count)[:, 0]) ** 2
    between, on = (ndimage.uniform_filter(power[:, odd::2].astype(float), (12, 3)) for odd in (0, 1))
    return sidebands.at_steps((2 - 2 * between / (on + 1e-20)).clip(0, 1).astype(np.float32))


def _reverb_of(room: Clip) -> np.ndarray:
    """The reverb of a measured room, without its direct sound, at unit power."""
    response = room.samples(RATE)[:, 0]
    response = response[np.abs(response).argmax() :][: 2 * RATE]
    response[: RATE // 100] = 0
    return response / (np.linalg.norm(response) + np.float32(1e-9))
