"""Fit the network of engine/voice/pitch/network.py. It needs torch and swift-f0, which the product does not.

python -m tools.fit_pitch_network CORPUS -o engine/voice/pitch/network.npz
"""

from collections import deque
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from engine.voice.pitch.cues import CUE_COUNT, PITCH_MIDI, find_cues
from engine.voice.pitch.network import COMB_SHIFTS, PHRASE_STEPS, TRACK_STEPS
from tools.optimiser import fit
from training.voice_mixes import Mixer, fitting_parser, load_corpus

WIDTH, PARTIAL_WIDTH = 16, 8
PITCHES, BELOW = len(PITCH_MIDI), -COMB_SHIFTS[0]
MIX_FRAMES, SEEN_FRAMES, BATCH = 300, 96, 4  # of 20 ms
LABEL_BLUR = 0.22  # in semitones


class Comb(torch.autograd.Function):
    """Stacks each pitch's harmonics. Autograd's own slices would each fill a whole gradient with zeros."""

    @staticmethod
    def forward(context: Any, bands: Tensor) -> Tensor:
        context.count = bands.shape[2]
        padded = functional.pad(bands, (0, 0, BELOW, PITCHES + COMB_SHIFTS[-1] - context.count))
        context.shape = padded.shape
        return torch.cat([padded.narrow(2, BELOW + shift, PITCHES) for shift in COMB_SHIFTS], 3)

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> Tensor:
        total = torch.zeros(context.shape)
        for shift, part in zip(COMB_SHIFTS, gradient.split(PARTIAL_WIDTH, 3), strict=True):
            total.narrow(2, BELOW + shift, PITCHES).add_(part)
        return total.narrow(2, BELOW, context.count).contiguous()


class PitchNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.shapes = nn.Conv2d(CUE_COUNT, WIDTH, 3, padding=1)
        self.partials = nn.Linear(WIDTH, PARTIAL_WIDTH)
        self.comb = nn.Linear(PARTIAL_WIDTH * len(COMB_SHIFTS), WIDTH)
        self.tracks = nn.ModuleList(nn.Conv2d(WIDTH, WIDTH, 3, padding=(n, 1), dilation=(n, 1)) for n in TRACK_STEPS)
        self.rivals = nn.ModuleList(nn.Linear(WIDTH, WIDTH) for _ in TRACK_STEPS)
        self.salience = nn.Linear(WIDTH, 1)
        self.summary = nn.Linear(2 * WIDTH, WIDTH)
        self.phrases = nn.ModuleList(nn.Conv1d(WIDTH, WIDTH, 3, padding=n, dilation=n) for n in PHRASE_STEPS)
        self.voicing = nn.Linear(WIDTH, 1)

    def forward(self, cues: Tensor) -> tuple[Tensor, Tensor]:
        """From (batch, frames, bands, cues), give the scores of each pitch and the log odds of singing."""
        bands = self.shapes(cues.permute(0, 3, 1, 2)).relu_().permute(0, 2, 3, 1)
        cells = self.comb(Comb.apply(self.partials(bands).relu())).relu().permute(0, 3, 1, 2)
        for track, rival in zip(self.tracks, self.rivals, strict=True):
            strongest = functional.max_pool2d(cells, (1, PITCHES)).permute(0, 2, 3, 1)
            cells = cells + (track(cells) + rival(strongest).permute(0, 3, 1, 2)).relu_()
        cells = cells.permute(0, 2, 3, 1)
        scores = self.salience(cells)[..., 0]
        shares = torch.stack([scores.softmax(2), torch.full_like(scores, 1 / PITCHES)], 2)
        frames = self.summary((shares @ cells).flatten(2)).relu().transpose(1, 2)
        for phrase in self.phrases:
            frames = frames + phrase(frames).relu()
        return scores, self.voicing(frames.transpose(1, 2))[..., 0]


class Lessons:
    """Each new mix is cut into several lessons, since making it costs as much as learning from it."""

    def __init__(self, mixer: Mixer) -> None:
        self._mixer, self._random = mixer, np.random.default_rng(0)
        self._recent = deque((self._example() for _ in range(40)), 150)

    def _example(self) -> tuple[np.ndarray, np.ndarray]:
        mix = self._mixer.mix(2 * MIX_FRAMES)
        samples = mix.samples * np.float32(10 ** self._random.uniform(-0.3, 0.2) / (mix.samples.std() + 1e-9))
        return find_cues(samples[:, None], MIX_FRAMES).transpose(0, 2, 1).copy(), mix.midi_pitch[::2]

    def batch(self) -> list[Tensor]:
        self._recent.append(self._example())
        chosen = [-1, *self._random.integers(0, len(self._recent), BATCH - 1)]
        starts = self._random.integers(0, MIX_FRAMES - SEEN_FRAMES, BATCH)
        cuts = [[part[at : at + SEEN_FRAMES] for part in self._recent[n]] for n, at in zip(chosen, starts, strict=True)]
        return [torch.from_numpy(np.stack(column, dtype=np.float32)) for column in zip(*cuts, strict=True)]


def loss_of(network: PitchNetwork, cues: Tensor, midi_pitch: Tensor) -> Tensor:
    scores, odds = network(cues)
    sung, known = midi_pitch > 0, ~midi_pitch.isnan()
    distance = (midi_pitch[sung][:, None] - torch.tensor(PITCH_MIDI, dtype=torch.float32)) / LABEL_BLUR
    pitch_loss = functional.cross_entropy(scores[sung], (-(distance**2) / 2).softmax(1), reduction="sum")
    voicing_loss = functional.binary_cross_entropy_with_logits(odds[known], sung[known].float(), reduction="sum")
    return (pitch_loss + voicing_loss) / midi_pitch.numel()


def main() -> None:
    parser = fitting_parser(__doc__)
    parser.add_argument("--start", type=Path, help="weights to go on from")
    parser.add_argument("--steps", type=int, default=3200)
    parser.add_argument("--rate", type=float, default=0.006)
    options = parser.parse_args()
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    voices, backings = ([c for c in clips if c.fold != options.hold_out] for clips in load_corpus(options.corpus))
    lessons, network = Lessons(Mixer(voices, backings, options.steps)), PitchNetwork()
    if options.start:
        network.load_state_dict({name: torch.tensor(values) for name, values in np.load(options.start).items()})
    fit(network, lambda: loss_of(network, *lessons.batch()), options.steps, options.rate)
    np.savez(
        options.output, allow_pickle=False, **{name: values.numpy() for name, values in network.state_dict().items()}
    )


if __name__ == "__main__":
    main()
