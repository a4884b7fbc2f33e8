"""The pitch network, engine/voice/pitch/network.onnx, from new mixes of the catalogue's voices and backings."""

import math
from argparse import ArgumentParser
from functools import lru_cache
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from engine.dsp.pitch import to_hz
from engine.voice.pitch.cancellation import cancelled, is_hidden_by
from engine.voice.pitch.features import BAND_MIDI, BANDS_PER_SEMITONE, CUE_COUNT, PITCH_MIDI, find_cues
from training.export import Shape, export, load_weights
from training.loop import Schedule, fit
from training.produced_mixes import ProducedMixes, add_stems_argument
from training.run import Run
from training.voice_mixes import Mix, Mixer
from training.voice_pool import VoicePool, add_pool_arguments, pool_of

OCTAVE = 12 * BANDS_PER_SEMITONE
# The comb's teeth, as a harmonic and how many octaves of it. The halves speak against the octave above.
HARMONICS = ((0.5, 5), (1.5, 4), (2.5, 3), (7, 1), (9, 1))
TRACK_STEPS = (1, 2, 4, 8)  # how many frames each layer looks back and ahead
PHRASE_STEPS = (1, 3, 9, 18)
WIDTH, PARTIAL_WIDTH = 16, 8
BANDS, PITCHES = len(BAND_MIDI), len(PITCH_MIDI)
MIX_FRAMES, SEEN_FRAMES, BATCH = 300, 96, 4  # of 20 ms
SECOND_SINGER_SHARE, CANCELLED_SHARE = 0.08, 0.14  # of the mixes: with a fainter singer, and with the lead notched out
PRODUCED_SHARE = 0.6  # of the others, where there are pairs of stems
LABEL_BLUR = 0.22  # in semitones
STEPS, LEARNING_RATE, RECENT_MIXES = 3200, 0.006, 300
INPUTS: dict[str, Shape] = {"cues": [1, ("frames", 30), CUE_COUNT, BANDS]}
OUTPUTS = ["pitch_log_probabilities", "singing_log_odds"]


class Comb(nn.Module):
    """Gathers each pitch's harmonics. A harmonic and its octaves are one dilated convolution."""

    def __init__(self) -> None:
        super().__init__()
        self.octaves = nn.ModuleList(
            nn.Conv2d(PARTIAL_WIDTH, WIDTH, (1, count), dilation=(1, OCTAVE), bias=number == 0)
            for number, (_, count) in enumerate(HARMONICS)
        )

    def forward(self, bands: Tensor) -> Tensor:
        """Turn (batch, channels, frames, bands) into (batch, channels, frames, pitches)."""
        padded, sums = functional.pad(bands, (OCTAVE, 3 * OCTAVE)), []
        for (harmonic, count), octaves in zip(HARMONICS, self.octaves, strict=True):
            first = OCTAVE + round(OCTAVE * math.log2(harmonic))
            sums.append(octaves(padded[..., first : first + (count - 1) * OCTAVE + PITCHES]))
        return sum(sums[1:], sums[0])


class PitchNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.shapes = nn.Conv2d(CUE_COUNT, WIDTH, 3, padding=1)
        self.partials = nn.Conv2d(WIDTH, PARTIAL_WIDTH, 1)
        self.comb = Comb()
        self.tracks = nn.ModuleList(nn.Conv2d(WIDTH, WIDTH, 3, padding=(n, 1), dilation=(n, 1)) for n in TRACK_STEPS)
        self.rivals = nn.ModuleList(nn.Conv2d(WIDTH, WIDTH, 1) for _ in TRACK_STEPS)
        self.salience = nn.Linear(WIDTH, 1)
        self.summary = nn.Linear(2 * WIDTH, WIDTH)
        self.phrases = nn.ModuleList(nn.Conv1d(WIDTH, WIDTH, 3, padding=n, dilation=n) for n in PHRASE_STEPS)
        self.voicing = nn.Linear(WIDTH, 1)

    def forward(self, cues: Tensor) -> tuple[Tensor, Tensor]:
        """From (batch, frames, cues, bands), give each pitch's log probability and the log odds of singing."""
        cues = cues.transpose(1, 2).contiguous(memory_format=torch.channels_last)
        partials = self.partials(self.shapes(cues).relu()).relu()
        cells = self.comb(partials).relu()
        for track, rival in zip(self.tracks, self.rivals, strict=True):
            cells = cells + (track(cells) + rival(functional.max_pool2d(cells, (1, PITCHES)))).relu()
        cells = cells.permute(0, 2, 3, 1)
        scores = self.salience(cells)[..., 0].float()
        shares = torch.stack([scores.softmax(2), torch.full_like(scores, 1 / PITCHES)], 2)
        frames = self.summary((shares @ cells).flatten(2)).relu().transpose(1, 2)
        for phrase in self.phrases:
            frames = frames + phrase(frames).relu()
        return scores.log_softmax(2), self.voicing(frames.transpose(1, 2))[..., 0].float()


class Lessons:
    """Every second step makes a mix, which costs as much as a step. Each cuts its batch from the recent ones."""

    def __init__(self, pool: VoicePool, songs: ProducedMixes, seed: int) -> None:
        self._pool, self._songs, self._seed = pool, songs, seed
        self._example = lru_cache(2 * RECENT_MIXES)(self._make)

    def _make(self, number: int) -> tuple[np.ndarray, np.ndarray]:
        random = np.random.default_rng([self._seed, number, 1])
        mixer, lead = Mixer(self._pool, random), None
        if random.random() < CANCELLED_SHARE:
            mix, lead = mixer.accompanied(2 * MIX_FRAMES)
        elif self._songs and random.random() < PRODUCED_SHARE:
            voice, backing, sung = self._songs.stems(random)
            mix = Mix(voice[:, 0], backing[:, 0] * np.float32(10 ** (random.normal(2.5, 3.5) / 20)), sung)
        else:
            mix = mixer.mix(2 * MIX_FRAMES, SECOND_SINGER_SHARE)
        samples = mix.samples[:, None] * np.float32(10 ** random.uniform(-0.3, 0.2) / (mix.samples.std() + 1e-9))
        midi_pitch = mix.midi_pitch
        if lead is not None:
            samples = cancelled(samples, np.where(lead > 0, to_hz(lead), 0))
            is_hidden = (midi_pitch > 0) & (lead > 0) & is_hidden_by(midi_pitch, lead)
            midi_pitch = np.where(is_hidden | np.isnan(lead), np.nan, midi_pitch)
        return find_cues(samples, MIX_FRAMES), midi_pitch[::2]

    def batch(self, step: int, random: Generator) -> list[Tensor]:
        newest = step // 2 + RECENT_MIXES // 4
        chosen = [newest, *random.integers(max(newest - RECENT_MIXES, 0), newest, BATCH - 1).tolist()]
        starts = random.integers(0, MIX_FRAMES - SEEN_FRAMES, BATCH)
        cuts = [[part[at:][:SEEN_FRAMES] for part in self._example(n)] for n, at in zip(chosen, starts, strict=True)]
        return [torch.from_numpy(np.stack(column, dtype=np.float32)) for column in zip(*cuts, strict=True)]


def loss_of(network: PitchNetwork, cues: Tensor, midi_pitch: Tensor) -> Tensor:
    scores, odds = network(cues)
    sung, known = midi_pitch > 0, ~midi_pitch.isnan()
    distance = (midi_pitch[sung][:, None] - torch.tensor(PITCH_MIDI, dtype=torch.float32)) / LABEL_BLUR
    pitch_loss = functional.cross_entropy(scores[sung], (-(distance**2) / 2).softmax(1), reduction="sum")
    voicing_loss = functional.binary_cross_entropy_with_logits(odds[known], sung[known].float(), reduction="sum")
    return (pitch_loss + voicing_loss) / midi_pitch.numel()


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--start", type=Path, help="an ONNX file of this network to go on from")
    add_pool_arguments(parser)
    add_stems_argument(parser)
    parser.add_argument("--bfloat16", action="store_true", help="faster on processors that have it")
    parser.add_argument("--rate", type=float, default=LEARNING_RATE, help="the learning rate")


def train(run: Run) -> None:
    lessons, network = Lessons(pool_of(run), ProducedMixes(run.options.stems), run.seed), PitchNetwork()
    if run.options.start:
        load_weights(network, run.options.start)
    fit(
        network,
        lambda step, random: loss_of(network, *lessons.batch(step, random)),
        Schedule(run.steps or STEPS, run.options.rate, ema_decay=0.99, bfloat16=run.options.bfloat16),
        run.work / "checkpoint.pt",
        seed=run.seed,
    )
    export(network, run.output, INPUTS, OUTPUTS)
