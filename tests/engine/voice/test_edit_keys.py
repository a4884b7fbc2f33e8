from dataclasses import dataclass, field

import numpy as np

from engine.voice.expression import Bend, NoteEdit, Stroke


@dataclass(frozen=True)
class Grown(NoteEdit):
    breath_db: float = 0.0
    envelope: np.ndarray = field(default_factory=lambda: np.zeros(5000))


def test_a_key_tells_every_field_apart_even_one_that_is_added_later():
    def line(cents):
        return (Stroke(np.linspace(0, 1, 5000), cents),)

    dent = np.zeros(5000)
    dent[2500] = 1
    changes = [{}, {"breath_db": 1.0}, {"envelope": dent}, {"scoop": Bend()}, {"fall": Bend()}, {"fall": Bend(-100)}]
    changes += [{"pencil": line(dent)}, {"pencil": line(2 * dent)}, *({name: 0.5} for name in NoteEdit.limits())]

    keys = [Grown(**change).key for change in changes]

    assert len(set(keys)) == len(keys)
    assert keys == [Grown(**change).key for change in changes]
