import numpy as np

from engine.score.score import Notes
from studio.canvas.view import View
from studio.mix.layer import _boxes


def test_many_notes_are_merged_no_further_than_they_must_be(qapp):
    """Runs of 20 quick notes, with a rest as long between them."""
    view = View(None)
    view.resize(900, 500)
    view.show_recording(80, 44100)
    starts_s = [4 * run + step / 10 for run in range(20) for step in range(20)]
    notes = Notes.of([(start_s, start_s + 0.1, pitch, 90, 0, 0) for start_s in starts_s for pitch in (50, 65, 80)])

    boxes = _boxes(notes, np.arange(len(notes)), view, most=100)

    assert len(boxes) == 60 and max(box.width() for box in boxes) < 2.5 * view.pixels_per_s
    assert len(_boxes(notes, np.arange(len(notes)), view, most=40)) <= 40
