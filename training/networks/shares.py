"""Fit the network of engine/voice/editing/shares.py. It needs torch, which the product does not.

python -m tools.fit_edit_network CORPUS --hold-out 1 -o half.npz
python -m tools.fit_edit_network CORPUS --start half.npz -o engine/voice/editing/shares.npz

It learns from pitches that the network itself has corrected, as an edit's are. So a fit from nothing begins with a
short round on the labels as they stand.
"""

from pathlib import Path

import numpy as np
import soundfile
import soxr
import torch
from scipy import ndimage, signal
from torch import Tensor, nn
from torch.nn import functional

from engine.audio.audio import Audio
from engine.dsp.network import Weights
from engine.dsp.pitch import to_hz
from engine.memo import Memo
from engine.voice.editing import sidebands
from engine.voice.editing.backdrop import backdrop
from engine.voice.editing.cues import CUE_COUNT, find_cues
from engine.voice.editing.estimate import tuned
from engine.voice.editing.partials import analyse
from engine.voice.editing.pieces import Material, track_of
from engine.voice.editing.shares import LOOKS, OVERSHOOT
from engine.voice.editing.track import FRAME_S, Track
from engine.voice.melody import STEP_S, Contour
from tools.optimiser import fit
from training.voice_mixes import HOP, RATE, STORED_RATE, Clip, Mix, Mixer, fitting_parser, load_corpus

WIDTH, LAST_WIDTH, GROUPS = 48, 64, 2 * sidebands.OUTERMOST + 1
MIX_FRAMES, SEEN_STEPS, SEEN_HARMONICS, BATCH = 600, 32, 12, 12
OWN_BACKING_SHARE = 0.4  # a voice's own backing is in its key, which is the hard case
ROOM_SHARE = 0.2
HOLE_WEIGHT, PHASE_WEIGHT, LEVEL_WEIGHT = 0.2, 0.15, 0.5  # against the old pitch left behind
EVENNESS = 0.25  # faint harmonics count for more than their power, as they do for the ear

Lesson = tuple[np.ndarray, np.ndarray, np.ndarray]  # cues, powers and weights, each (steps, harmonics, ...)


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

    def weights(self) -> Weights:
        return {name: values.numpy().copy() for name, values in self.state_dict().items()}


class Lessons:
    def __init__(self, voices: list[Clip], backings: list[Clip], rooms: list[np.ndarray]) -> None:
        self._rooms = rooms
        self._mixer, self._random = Mixer(voices, backings, 0), np.random.default_rng(0)
        self._pairs = [(voice, backing) for voice in voices for backing in backings if voice.name == backing.name]
        self._lessons: list[Lesson] = []

    def add(self, count: int, weights: Weights | None) -> None:
        count += len(self._lessons)
        while len(self._lessons) < count:
            mix = self._own_mix() if self._random.random() < OWN_BACKING_SHARE else self._mixer.mix(MIX_FRAMES)
            if mix.backing is not None and np.mean(mix.midi_pitch > 0) > 0.25:
                mix = self._in_room(mix) if self._random.random() < ROOM_SHARE else mix
                self._lessons.append(self._lesson(mix, weights if self._random.random() < 0.85 else None))

    def batch(self) -> list[Tensor]:
        random = self._random
        cuts: list[list[np.ndarray]] = []
        while len(cuts) < BATCH:
            lesson = self._lessons[random.integers(len(self._lessons))]
            steps, count = lesson[2].shape
            step = random.integers(steps - SEEN_STEPS)
            lowest = random.integers(count - SEEN_HARMONICS + 1) if random.random() < 0.2 else 0
            cut = [part[step : step + SEEN_STEPS, lowest : lowest + SEEN_HARMONICS] for part in lesson]
            if np.mean(cut[2] > 0) > 0.3:
                cuts.append(cut)
        return [torch.from_numpy(np.stack(column)).float() for column in zip(*cuts, strict=True)]

    def _own_mix(self) -> Mix:
        """A voice with its own backing, both transposed, and mostly with the backing moved in time."""
        random = self._random
        voice, backing = self._pairs[random.integers(len(self._pairs))]
        speed, start = 2 ** (random.uniform(-4, 4) / 12), random.integers(len(voice.midi_pitch))
        late = random.integers(len(backing.samples)) if random.random() < 0.7 else 0
        places = start * 2 * HOP + np.arange(int((MIX_FRAMES + 1) * 2 * HOP * speed))
        sung, played = (
            soxr.resample(clip.samples.take(places + delay, mode="wrap"), STORED_RATE * speed, RATE)[: MIX_FRAMES * HOP]
            for clip, delay in ((voice, 0), (backing, late))
        )
        source = places[0] + np.arange(MIX_FRAMES) * 2 * HOP * speed
        labels = voice.midi_pitch[np.rint(source % len(voice.samples) / (2 * HOP)).astype(int) % len(voice.midi_pitch)]
        midi_pitch = np.where(labels == 0, 0, labels + 12 * np.log2(speed))
        lead_db = random.normal(1, 3.5) if random.random() < 0.85 else random.uniform(10, 40)
        return Mix(sung, played * np.float32(10 ** (-lead_db / 20)), midi_pitch)

    def _in_room(self, mix: Mix) -> Mix:
        """As wet as a song is with its room turned up, and at times with the band far behind."""
        assert mix.backing is not None
        random = self._random
        room = self._rooms[random.integers(len(self._rooms))] * np.float32(10 ** (random.uniform(-10, 3) / 20))
        voice, backing = (part + signal.fftconvolve(part, room)[: len(part)] for part in (mix.voice, mix.backing))
        return Mix(voice, backing * np.float32(random.choice([1, 1, 0.3, 0.02])), mix.midi_pitch)

    def _lesson(self, mix: Mix, weights: Weights | None) -> Lesson:
        random, sung = self._random, mix.midi_pitch > 0
        wander = ndimage.gaussian_filter1d(random.normal(0, random.uniform(0, 0.5), len(sung)), 5)
        f0_hz = to_hz(np.where(sung, mix.midi_pitch + wander, 60)).clip(30, 2000).astype(np.float32)
        nothing = np.zeros(len(sung), np.float32)
        contour, audio = Contour(f0_hz, sung, nothing, nothing), Audio.of(mix.samples[:, None], RATE)
        material, track = (
            Material(audio, audio, None, contour, Memo()),
            track_of(contour, 0, int(len(sung) * STEP_S / FRAME_S)),
        )
        if weights:
            track = tuned(material, track, weights)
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
        return cues.astype(np.float16), powers, np.repeat(counts[frames, None], count, axis=1).astype(np.float32)


def _harmonicity(voice: Audio, track: Track, count: int) -> np.ndarray:
    """(steps, harmonics): 1 where the harmonics stand 3 dB above what lies between them, and 0 in plain noise."""
    power = np.abs(analyse(voice, Track(track.first, track.f0_hz / 2), 2 * count)[:, 0]) ** 2
    between, on = (ndimage.uniform_filter(power[:, odd::2].astype(float), (12, 3)) for odd in (0, 1))
    return sidebands.at_steps((2 - 2 * between / (on + 1e-20)).clip(0, 1).astype(np.float32))


def _load_room(path: Path) -> np.ndarray:
    """The reverb of a measured room, without its direct sound, at unit power."""
    channels, rate = soundfile.read(path, dtype="float32", always_2d=True)
    response = soxr.resample(channels[:, 0], rate, RATE)[: 2 * RATE]
    response[: RATE // 100] = 0
    return response / np.linalg.norm(response)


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


def main() -> None:
    parser = fitting_parser(__doc__)
    parser.add_argument("--start", type=Path, help="weights to go on from")
    parser.add_argument("--mixes", type=int, default=350)
    parser.add_argument("--steps", type=int, default=1600)
    options = parser.parse_args()
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    voices, backings = ([c for c in clips if c.fold != options.hold_out] for clips in load_corpus(options.corpus))
    rooms = [_load_room(path) for path in sorted(options.corpus.glob("reverb/rooms/*.flac"))]
    lessons, network = Lessons(voices, backings, rooms), ShareNetwork()
    if options.start:
        network.load_state_dict({name: torch.tensor(values).float() for name, values in np.load(options.start).items()})
    for share in (1.0,) if options.start else (0.1, 0.9):
        lessons.add(round(share * options.mixes), network.weights() if share > 0.1 else None)
        fit(network, lambda: loss_of(network, *lessons.batch()), round(share * options.steps), 0.005)
    np.savez(
        options.output,
        allow_pickle=False,
        **{name: values.astype(np.float16) for name, values in network.weights().items()},
    )


if __name__ == "__main__":
    main()
