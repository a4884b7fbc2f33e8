from dataclasses import replace

import numpy as np
import pytest

from engine.dsp.network import Network
from engine.errors import SeccoError
from tests.training.needs import needs

torch = needs("torch")
loop, exporting = needs("training.loop"), needs("training.export")
nn = torch.nn
SCHEDULE = loop.Schedule(steps=60, rate=0.03, warm_up_steps=5, ema_decay=0.8)
POINTS = torch.tensor([[1.0, 0.0], [0.0, 1.0], [-1.0, 0.5]])


def small_network(width=16):
    torch.manual_seed(0)
    return nn.Sequential(nn.Linear(2, width), nn.BatchNorm1d(width), nn.ReLU(), nn.Dropout(0.02), nn.Linear(width, 1))


def difference_loss(network, stop_at=None, bad_steps=()):
    def loss_at(step, random):
        if step == stop_at:
            raise KeyboardInterrupt
        points = torch.tensor(random.standard_normal((64, 2), np.float32)) * (np.nan if step in bad_steps else 1)
        return (network(points)[:, 0] - (points[:, 0] - points[:, 1])).square().mean()

    return loss_at


@pytest.mark.parametrize("changes", [{}, {"bfloat16": True}, {"optimiser": torch.optim.AdamW}])
def test_it_learns_past_a_bad_batch_and_the_product_runs_the_result(tmp_path, changes):
    network = small_network()
    loop.fit(network, difference_loss(network, bad_steps=[20]), replace(SCHEDULE, **changes))
    exporting.export(network, tmp_path / "small.onnx", {"points": [("count", 4), 2]}, ["difference"])
    assert Network(tmp_path / "small.onnx").run(POINTS.numpy())[0][:, 0] == pytest.approx([1, -1, -1.5], abs=0.25)

    again = small_network().eval()
    exporting.load_weights(again, tmp_path / "small.onnx")
    assert torch.equal(again(POINTS), network(POINTS))


@pytest.mark.parametrize("changes", [{}, {"optimiser": torch.optim.AdamW}])
def test_a_resumed_run_ends_where_an_unbroken_one_does(tmp_path, monkeypatch, changes):
    monkeypatch.setattr(loop, "CHECKPOINT_S", 0)
    schedule, done = replace(SCHEDULE, steps=20, **changes), []
    whole, stopped, resumed = small_network(), small_network(), small_network()
    loop.fit(whole, difference_loss(whole), schedule)
    with pytest.raises(KeyboardInterrupt):
        loop.fit(stopped, difference_loss(stopped, stop_at=13), schedule, tmp_path / "run.pt")
    loop.fit(
        resumed, difference_loss(resumed), schedule, tmp_path / "run.pt", on_checkpoint=lambda _, n: done.append(n)
    )
    assert done == list(range(14, 21))
    assert torch.equal(resumed(POINTS), whole(POINTS))

    other = small_network(width=8)
    with pytest.raises(SeccoError, match=r"run\.pt: is no checkpoint of this network"):
        loop.fit(other, difference_loss(other), schedule, tmp_path / "run.pt")


def test_a_run_that_has_diverged_stops():
    network = small_network()
    with pytest.raises(SeccoError, match="not finite"):
        loop.fit(network, difference_loss(network, bad_steps=range(60)), SCHEDULE)


def test_a_network_that_keeps_its_examples_length_is_not_exported(tmp_path):
    class Mean(nn.Module):
        def forward(self, values):
            return values.sum(0) / len(values)  # traced as a constant

    with pytest.raises(SeccoError, match="differ from torch's"):
        exporting.export(Mean(), tmp_path / "mean.onnx", {"values": [("count", 4), 2]}, ["mean"])
    assert list(tmp_path.iterdir()) == []
