from itertools import pairwise, product

import numpy as np
import pytest

from engine.dsp.viterbi import REST, Moves, viterbi


def move_cost(moves, old, new):
    if REST in (old, new):
        return 0 if old == new else moves.from_rest[new] if old == REST else moves.to_rest[old]
    step = moves.steps[new - old] if 0 <= new - old < len(moves.steps) else np.inf
    return min(step, moves.jump, moves.per_state * abs(new - old) if new != old else np.inf)


def total_of(path, scores, moves):
    walk = path if moves.from_rest is None else (REST, *path, REST)
    gained = sum(scores[frame, state] for frame, state in enumerate(path) if state != REST)
    return gained - sum(move_cost(moves, old, new) for old, new in pairwise(walk))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "moves",
    [
        Moves(per_state=0.4),
        Moves(per_state=0.6, jump=0.9),
        Moves(steps=(0.3, 0, 0.3), jump=2, from_rest=np.array([0, 1, 1, 1.0]), to_rest=np.array([1, 1, 1, 0.0])),
    ],
)
def test_no_path_beats_the_one_found(moves, seed):
    scores = np.random.default_rng(seed).standard_normal((5, 4)).astype(np.float32)
    states = range(0 if moves.from_rest is None else REST, 4)

    path, total = viterbi(scores, moves)

    assert total == pytest.approx(total_of(path, scores, moves), abs=1e-5)
    assert total == pytest.approx(max(total_of(p, scores, moves) for p in product(states, repeat=5)), abs=1e-5)


def test_a_link_is_a_cheaper_way_than_a_jump():
    scores = np.array([[9, 0, 0, 0], [0, 0, 2, 2]], np.float32)

    assert viterbi(scores, Moves(jump=5.0))[0].tolist() == [0, 0]
    assert viterbi(scores, Moves(jump=5.0, links=np.array([[0, 3, 1.0]])))[0].tolist() == [0, 3]
