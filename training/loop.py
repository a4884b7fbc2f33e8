"""The training loop. A run that is stopped and resumed ends with the same weights as one that was not."""

import copy
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn

from engine.errors import FileError, SeccoError
from engine.files import replacing
from training.soap import Soap

CHECKPOINT_S, REPORT_STEPS = 60.0, 100
MOST_BAD_STEPS = 20  # in a row

Loss = Callable[[int, Generator], Tensor]
"""The loss of a step's batch, from the step's number and its own generator, which must be all that it depends on."""


@dataclass(frozen=True)
class Schedule:
    """The learning rate rises, holds, and falls in a line to 0. While it holds, a resumed run may change `steps`."""

    steps: int
    rate: float
    warm_up_steps: int = 30
    decay_share: float = 2 / 3  # of the steps
    weight_decay: float = 0.02
    largest_gradient: float = 2.0
    ema_decay: float = 0.0  # of the weights' exponential moving average; with 0 it is the last weights
    bfloat16: bool = False  # faster only on processors that have it
    optimiser: Callable[..., torch.optim.Optimizer] = Soap  # or torch.optim.AdamW

    def rate_at(self, step: int) -> float:
        return self.rate * min((step + 1) / self.warm_up_steps, 1, (1 - step / self.steps) / self.decay_share)


def fit(
    network: nn.Module,
    loss_at: Loss,
    schedule: Schedule,
    checkpoint: Path | None = None,
    *,
    seed: int = 0,
    on_checkpoint: Callable[[nn.Module, int], object] | None = None,
) -> None:
    """Train `network`, going on from `checkpoint` if that exists. It is left with the averaged weights, in eval mode.

    `on_checkpoint` gets the averaged network and the number of steps done, to validate or to export it.
    """
    optimiser = schedule.optimiser(network.parameters(), lr=schedule.rate, weight_decay=schedule.weight_decay)
    average = copy.deepcopy(network).eval().requires_grad_(False)
    parts = {"network": network, "average": average, "optimiser": optimiser}
    first = _resume(checkpoint, parts) if checkpoint and checkpoint.exists() else 0
    network.train()
    losses, bad_steps = [], 0
    saved_at = reported_at = time.monotonic()
    for step in range(first, schedule.steps):
        random = np.random.default_rng([seed, step])
        torch.default_generator.manual_seed(int(random.integers(2**63)))
        optimiser.zero_grad()
        with torch.autocast("cpu", torch.bfloat16, enabled=schedule.bfloat16):
            loss = loss_at(step, random)
        loss.backward()
        if nn.utils.clip_grad_norm_(network.parameters(), schedule.largest_gradient).isfinite():
            for group in optimiser.param_groups:
                group["lr"] = schedule.rate_at(step)
            optimiser.step()
            _follow(average, network, min(schedule.ema_decay, step / (step + 10)))  # soon forgets the random start
            losses.append(loss.item())
            bad_steps = 0
        else:  # one bad batch must not cost hours, nor stay in a batch norm's statistics
            for spoiled, good in zip(network.buffers(), average.buffers(), strict=True):
                spoiled.copy_(good)
            bad_steps += 1
            if bad_steps == MOST_BAD_STEPS:
                raise SeccoError(f"The gradient was not finite for {bad_steps} steps in a row, up to step {step + 1}.")
        done, now = step + 1, time.monotonic()
        if losses and (done % REPORT_STEPS == 0 or done == schedule.steps):
            pace_s = (now - reported_at) / len(losses)
            print(f"step {done} of {schedule.steps}: loss {np.mean(losses):.4f}, {pace_s:.2f} s a step", flush=True)
            losses, reported_at = [], now
        if now - saved_at >= CHECKPOINT_S or done == schedule.steps:
            if checkpoint:
                with replacing(checkpoint) as partial:
                    torch.save({"step": done} | {name: part.state_dict() for name, part in parts.items()}, partial)
            if on_checkpoint:
                on_checkpoint(average, done)
            saved_at = time.monotonic()
    network.load_state_dict(average.state_dict())
    network.eval()


def _resume(checkpoint: Path, parts: dict[str, nn.Module | torch.optim.Optimizer]) -> int:
    try:
        saved = torch.load(checkpoint, weights_only=True)
        for name, part in parts.items():
            part.load_state_dict(saved[name])
    except Exception as error:  # torch raises many kinds
        raise FileError(checkpoint, "is no checkpoint of this network; delete it to start again") from error
    print(f"Going on from step {saved['step']} of {checkpoint}", flush=True)
    return saved["step"]


def _follow(average: nn.Module, network: nn.Module, decay: float) -> None:
    for mean, latest in zip(average.state_dict().values(), network.state_dict().values(), strict=True):
        if mean.is_floating_point():
            mean.lerp_(latest, 1 - decay)
        else:
            mean.copy_(latest)
