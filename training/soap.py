"""SOAP (Vyas and others, 2024): Adam in the eigenbasis of each layer's gradients, which suits small, short fits."""

from collections.abc import Iterable
from typing import Any

import torch

MOMENTUM, MEMORY = 0.9, 0.99


class Soap(torch.optim.Optimizer):
    """Each layer costs two eigendecompositions every few steps, so it suits layers of up to some hundred inputs."""

    def __init__(
        self, parameters: Iterable[torch.Tensor], lr: float, weight_decay: float, steps_per_basis: int = 10
    ) -> None:
        super().__init__(parameters, {"lr": lr, "weight_decay": weight_decay})
        self._steps_per_basis = steps_per_basis

    def step(self) -> None:
        with torch.no_grad():
            for group in self.param_groups:
                for weights in group["params"]:
                    if weights.grad is not None:
                        move = _move(torch.atleast_1d(weights.grad), self.state[weights], self._steps_per_basis)
                        weights -= group["lr"] * (move.reshape(weights.shape) + group["weight_decay"] * weights)


def _move(gradient: torch.Tensor, state: dict[str, Any], steps_per_basis: int) -> torch.Tensor:
    gradient = gradient.reshape(len(gradient), -1)
    if not state:
        rows, columns = gradient.shape
        state.update(step=0, mean=torch.zeros(rows, columns), square=torch.zeros(rows, columns))
        state.update(left=torch.zeros(rows, rows), right=torch.zeros(columns, columns))
    state["left"].lerp_(gradient @ gradient.T, 1 - MEMORY)
    state["right"].lerp_(gradient.T @ gradient, 1 - MEMORY)
    if state["step"] % steps_per_basis == 0 or state["step"] < steps_per_basis:
        state["bases"] = [torch.linalg.eigh(state[side].double())[1].float() for side in ("left", "right")]
    state["step"] += 1
    left, right = state["bases"]
    state["mean"].lerp_(gradient, 1 - MOMENTUM)
    state["square"].lerp_((left.T @ gradient @ right) ** 2, 1 - MEMORY)
    spread = (state["square"] / (1 - MEMORY ** state["step"])).sqrt() + 1e-7
    return left @ (left.T @ state["mean"] @ right / spread).clamp(-2, 2) @ right.T
