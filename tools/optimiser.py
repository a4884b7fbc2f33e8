"""SOAP (Vyas and others, 2024): Adam in the eigenbasis of each layer's gradients, which suits small, short fits."""

from collections.abc import Callable

import torch

MOMENTUM, MEMORY, STEPS_PER_BASIS, WARM_UP_STEPS, WEIGHT_DECAY = 0.9, 0.99, 10, 30, 0.02


class _Rotated:
    def __init__(self, weights: torch.Tensor) -> None:
        self._weights = weights
        rows, columns = len(weights), weights[0].numel()
        self._mean, self._square = torch.zeros(rows, columns), torch.zeros(rows, columns)
        self._left, self._right = torch.zeros(rows, rows), torch.zeros(columns, columns)

    def step(self, number: int, rate: float) -> None:
        gradient = self._weights.grad.reshape(self._mean.shape)
        self._left.lerp_(gradient @ gradient.T, 1 - MEMORY)
        self._right.lerp_(gradient.T @ gradient, 1 - MEMORY)
        if number % STEPS_PER_BASIS == 0 or number < STEPS_PER_BASIS:
            self._bases = [torch.linalg.eigh(side.double())[1].float() for side in (self._left, self._right)]
        left, right = self._bases
        self._mean.lerp_(gradient, 1 - MOMENTUM)
        self._square.lerp_((left.T @ gradient @ right) ** 2, 1 - MEMORY)
        spread = (self._square / (1 - MEMORY ** (number + 1))).sqrt() + 1e-7
        move = left @ (left.T @ self._mean @ right / spread).clamp(-2, 2) @ right.T
        self._weights -= rate * (move.reshape(self._weights.shape) + WEIGHT_DECAY * self._weights)


def fit(network: torch.nn.Module, next_loss: Callable[[], torch.Tensor], steps: int, rate: float) -> None:
    layers = [_Rotated(weights) for weights in network.parameters()]
    recent = []
    for number in range(steps):
        network.zero_grad()
        loss = next_loss()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        with torch.no_grad():
            for layer in layers:
                layer.step(number, rate * min((number + 1) / WARM_UP_STEPS, 1, 1.5 * (1 - number / steps)))
        recent.append(loss.item())
        if len(recent) == 100:
            print(f"step {number + 1}: loss {sum(recent) / 100:.4f}", flush=True)
            recent.clear()
