"""The note editor's network, engine/voice/editing/mask_network.onnx, from new mixes of voices and backings.

It learns from pitches that the network itself has corrected, as an edit's are. So a fit from nothing begins with a
short round on the labels as they stand.
"""

from argparse import ArgumentParser
from functools import partial
from pathlib import Path

import numpy as np
import soxr
import torch
from numpy.random import Generator
from scipy import ndimage, signal
from torch import Tensor, nn
from torch.nn import functional

from engine.audio.audio import Audio
from engine.dsp.network import Network
from engine.dsp.pitch import to_hz
from engine.memo import Memo
from engine.voice.editing import sidebands
from engine.voice.editing.backing_nmf import backdrop
from engine.voice.editing.f0_track import FRAME_S, F0Track
from engine.voice.editing.features import CUE_COUNT, find_cues
from engine.voice.editing.heterodyne import analyse
from engine.voice.editing.mask_network import LOOKS
from engine.voice.editing.pieces import Material, track_of
from engine.voice.editing.voice_estimate import tuned
from engine.voice.melody import STEP_S, Contour
from training.catalogue import Clip, kept
from training.export import Shape, export, load_weights
from training.loop import Schedule, fit
from training.run import Run
from training.voice_mixes import Mix, Mixer
from training.voice_pool import HOP, RATE, STORED_RATE, VoicePool

WIDTH, LAST_WIDTH, GROUPS = 48, 64, 2 * sidebands.OUTERMOST + 1
MIX_FRAMES, SEEN_STEPS, SEEN_HARMONICS, BATCH = 600, 32, 12, 12
OWN_BACKING_SHARE = 0.4  # a voice's own backing is in its key, which is the hard case
ROOM_SHARE = 0.2
HOLE_WEIGHT, PHASE_WEIGHT, LEVEL_WEIGHT = 0.2, 0.15, 0.5  # against the old pitch left behind
EVENNESS = 0.25  # faint harmonics count for more than their power, as they do for the ear
OVERSHOOT = 1.04  # lets a share reach exactly 1
MIXES, STEPS, LEARNING_RATE, FIRST_ROUND_SHARE = 350, 1600, 0.005, 0.1
INPUTS: dict[str, Shape] = {"cues": [1, ("steps", 12), ("harmonics", 5), CUE_COUNT]}
OUTPUTS = ["taken", "whole"]
# A lesson is (steps, harmonics) of these. The powers are the mix's, the voice's and the backing's.
CELL = np.dtype([("cues", "f2", CUE_COUNT), ("powers", "f4", (3, GROUPS)), ("weight", "f4")])


class ShareNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Linear(CUE_COUNT, WIDTH)
        self.context = nn.ModuleList(nn.Linear(5 * WIDTH, WIDTH) for _ in LOOKS)
        self.last = nn.Linear(WIDTH + CUE_COUNT, LAST_WIDTH)
        self.shares = nn.Linear(LAST_WIDTH, 2 * GROUPS)

    def forward(self, cues: Tensor) -> tuple[Tensor, ...]:
        state = self.first(cues).relu()
        for layer, look in zip(self.context, LOOKS, strict=True):
            in_time, in_pitch = functional.pad(state, (0, 0, 0, 0, look, look)), functional.pad(state, (0, 0, 1, 1))
            around = in_time[:, : -2 * look], in_time[:, 2 * look :], in_pitch[:, :, :-2], in_pitch[:, :, 2:]
            state = state + layer(torch.cat([state, *around], 3)).relu()
        return (OVERSHOOT * self.shares(self.last(torch.cat([state, cues], 3)).relu()).sigmoid()).chunk(2, 3)


def batch_of(lessons: list[np.ndarray], random: Generator) -> list[Tensor]:
    cuts: list[np.ndarray] = []
    while len(cuts) < BATCH:
        lesson = lessons[random.integers(len(lessons))]
        steps, count = lesson.shape
        step = random.integers(steps - SEEN_STEPS)
        lowest = random.integers(count - SEEN_HARMONICS + 1) if random.random() < 0.2 else 0
        cut = lesson[step : step + SEEN_STEPS, lowest : lowest + SEEN_HARMONICS]
        if np.mean(cut["weight"] > 0) > 0.3:
            cuts.append(cut)
    cells = np.stack(cuts)
    return [torch.from_numpy(cells[name].astype("f4")) for name in ("cues", "powers", "weight")]


class LessonMaker:
    def __init__(self, pool: VoicePool, rooms: list[Clip], random: Generator) -> None:
        self._pool, self._rooms, self._random = pool, rooms, random

    def lesson(self, tuner: Network | None) -> np.ndarray:
        random, mixer = self._random, Mixer(self._pool, self._random)
        while True:
            mix = self._own_mix() if random.random() < OWN_BACKING_SHARE else mixer.mix(MIX_FRAMES)
            if np.mean(mix.midi_pitch > 0) > 0.25:
                mix = self._in_room(mix) if random.random() < ROOM_SHARE else mix
                return self._lesson(mix, tuner if random.random() < 0.85 else None)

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
        lead_db = random.normal(1, 3.5) if random.random() < 0.85 else random.uniform(10, 40)
        return Mix(sung, played * np.float32(10 ** (-lead_db / 20)), midi_pitch)

    def _in_room(self, mix: Mix) -> Mix:
        """As wet as a song is with its room turned up, and at times with the band far behind."""
        random = self._random
        room = _reverb_of(self._rooms[random.integers(len(self._rooms))])
        room *= np.float32(10 ** (random.uniform(-10, 3) / 20))
        voice, backing = (part + signal.fftconvolve(part, room)[: len(part)] for part in (mix.voice, mix.backing))
        return Mix(voice, backing * np.float32(random.choice([1, 1, 0.3, 0.02])), mix.midi_pitch)

    def _lesson(self, mix: Mix, tuner: Network | None) -> np.ndarray:
        random, sung = self._random, mix.midi_pitch > 0
        wander = ndimage.gaussian_filter1d(random.normal(0, random.uniform(0, 0.5), len(sung)), 5)
        f0_hz = to_hz(np.where(sung, mix.midi_pitch + wander, 60)).clip(30, 2000).astype(np.float32)
        nothing = np.zeros(len(sung), np.float32)
        contour, audio = Contour(f0_hz, sung, nothing, nothing), Audio.of(mix.samples[:, None], RATE)
        material, track = (
            Material(audio, audio, None, contour, Memo()),
            track_of(contour, 0, int(len(sung) * STEP_S / FRAME_S)),
        )
        if tuner:
            track = tuned(material, track, tuner)
        count = int(np.clip(7000 / np.median(track.f0_hz), SEEN_HARMONICS, 40))
        alone = Audio.of(mix.voice[:, None], RATE)
        both, voice = (sidebands.split(analyse(each, track, count), track) for each in (audio, alone))
        known = backdrop(audio, contour, 0, len(both), material.memo)
        # Above its band there is no backdrop, which a recording at this rate would never teach.
        cues = find_cues(both, track, known[:, :, : random.integers(250, known.shape[2] + 400)])

        # Consonants and breaths are to stay, so they count as backing.
        frames = sidebands.at_steps(np.rint(track.time_s / STEP_S).astype(int)).clip(max=len(sung) - 1)
        voice *= ndimage.maximum_filter1d(mix.midi_pitch != 0, 9)[frames, None, None, None]
        voice *= _harmonicity(alone, track, count)[:, None, :, None]
        powers = np.stack([sidebands.power_of(part) for part in (both, voice, both - voice)], axis=2)
        counts = ndimage.maximum_filter1d(sung, 11) & (sung | ~np.isnan(mix.midi_pitch))
        lesson = np.empty(cues.shape[:2], CELL)
        lesson["cues"], lesson["powers"], lesson["weight"] = cues, powers, counts[frames, None]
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


def loss_of(network: ShareNetwork, cues: Tensor, powers: Tensor, weights: Tensor) -> Tensor:
    """In nepers against a floor, so that each lesson counts alike however hard it is."""
    taken, moved = network(cues)
    mix, voice, backing = (powers / powers[:, :, :, 0].mean((1, 2, 3))[:, None, None, None, None] + 1e-12).unbind(3)
    weights = weights * (mix.mean((1, 3))[:, None] + 1e-6) ** -EVENNESS

    def error(share: Tensor) -> Tensor:
        return (voice - share * (mix + voice - backing) + share**2 * mix).sum(3)

    def nepers(errors: Tensor) -> Tensor:
        return torch.log((weights * (errors + 0.001 * mix.sum(3))).sum((1, 2)) / (weights * mix.sum(3)).sum((1, 2)))

    excess = (1 - taken.clamp(max=1)) * mix.sqrt() - backing.sqrt()
    left = (excess.relu() ** 2 + HOLE_WEIGHT * (-excess).relu() ** 2).sum(3) + PHASE_WEIGHT * error(taken)
    level = (((moved**2 * mix).sum(3) + 1e-9).sqrt() - voice.sum(3).sqrt()) ** 2
    return (nepers(left) + 0.5 * nepers(error(moved) + LEVEL_WEIGHT * level)).mean()


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--start", type=Path, help="an ONNX file of this network to go on from")
    parser.add_argument("--mixes", type=int, default=MIXES)


def train(run: Run) -> None:
    pool, rooms = VoicePool(run.data, run.work / "clips"), [room for room in run.data.rooms() if room.label == "room"]
    network, tuner = ShareNetwork(), run.options.start
    lessons: list[np.ndarray] = []
    if tuner:
        load_weights(network, tuner)

    def loss_at(step: int, random: Generator) -> Tensor:
        return loss_of(network, *batch_of(lessons, random))

    first_round = [] if tuner else [(FIRST_ROUND_SHARE, "first", run.work / "first.onnx")]
    for share, name, output in [*first_round, (1 if tuner else 1 - FIRST_ROUND_SHARE, "second", run.output)]:
        tuning = Network(tuner) if tuner else None
        for _ in range(max(round(share * run.options.mixes), 1)):
            maker = LessonMaker(pool, rooms, np.random.default_rng([run.seed, len(lessons), 1]))
            lessons.append(np.array(kept(run.work / f"{name}-{len(lessons)}.npy", partial(maker.lesson, tuning))))
        schedule = Schedule(max(round(share * (run.steps or STEPS)), 1), LEARNING_RATE)
        fit(network, loss_at, schedule, run.work / f"{name}.pt", seed=run.seed)
        export(network, output, INPUTS, OUTPUTS)
        tuner = output
