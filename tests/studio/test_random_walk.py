"""Seeded random gestures over every tool. `SECCO_WALKS="1 2"` takes other seeds."""

import math
import os
from dataclasses import fields

import numpy as np
import pytest
import soundfile
import soxr

import secco
from engine.project.render import render_whole
from engine.project.stem_sources import stems_of
from studio.widgets.basics import Section
from tests.studio.places import moved, places_in
from tests.studio.walker import Walker

RATE, SECONDS = 16000, 8
SEEDS = [int(seed) for seed in os.environ.get("SECCO_WALKS", "3").split()]
# The tool, the key of its mode, and the number of steps there.
VISITS = (
    ("Voice", "S", 40),
    ("Room", None, 26),
    ("Voice", "C", 18),
    ("Score", None, 16),
    ("Mix", None, 24),
    ("Voice", "S", 30),
)


def arrangement(editor):
    """What the user has chosen to see. While it is the same, no control may move."""
    window, edits = editor.window, editor.document.edits
    _, voice, score, _ = window.side.tools
    return (
        (window.side.current, voice.controller.mode, score.notation.shown.isChecked(), score.tempo.smoothing),
        [section.heading.isChecked() for section in window.side.findChildren(Section)],
        (stems_of(edits), edits.score.score, bool(edits.practice.markers)),
        window.side.current.panel.mapTo(window, window.rect().topLeft()),  # how far it is scrolled
    )


def changed_fields(before, after):
    return {
        (section.name, field.name)
        for section in fields(before)
        for field in fields(getattr(before, section.name))
        if getattr(getattr(before, section.name), field.name) != getattr(getattr(after, section.name), field.name)
    }


def walk(editor, seed):
    """Return the fields of the edits that were changed, and the names of the steps that changed them."""
    walker, changed, labels = Walker(editor, seed), set(), set()
    try:
        for tool, mode, steps in VISITS:
            walker.visit(tool, mode)
            for _ in range(steps):
                edits, arranged, places = editor.document.committed, arrangement(editor), places_in(editor.window)
                walker.step()
                assert not editor.document.is_previewing and not editor.canvas.is_dragging
                assert not [text for text in editor.warnings if "went wrong" in text]
                after = places_in(editor.window)
                assert arrangement(editor) != arranged or not moved(places, after)
                changed |= changed_fields(edits, editor.document.committed)
                labels.add(editor.document.history.undoText())
    finally:
        print(*walker.log, sep="\n")
    return changed, labels


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_walk_can_be_saved_and_undone(make_editor, demo, tmp_path, monkeypatch, seed):
    monkeypatch.setattr("studio.document.MERGE_WITHIN_S", math.inf)  # so that the steps do not depend on the clock
    samples, rate = soundfile.read(demo[0], dtype="float32")
    original, project = soxr.resample(samples[: SECONDS * rate], rate, RATE), tmp_path / "walk.secco"
    editor = make_editor()
    editor.open_samples(original, RATE)
    opened = editor.document.edits
    editor.open(demo[1])

    changed, labels = walk(editor, seed)

    editor.tool("Room")  # which ends any listening aid
    editor.canvas.setFocus()
    heard, edits, history = editor.heard(), editor.document.edits, editor.document.history
    exported = render_whole(editor.document.song).samples()
    assert np.isfinite(exported).all() and np.abs(heard - original).max() > 0.01
    editor.files.append(project)
    editor.keys("Ctrl+S")
    editor.settle()
    np.testing.assert_array_equal(secco.render(project).read(), exported)

    editor.keys(*["Ctrl+Z"] * history.index())
    assert editor.document.edits == opened
    np.testing.assert_array_equal(editor.heard(), original)

    again = make_editor()
    again.open(project)
    np.testing.assert_array_equal(again.heard(), heard)
    assert again.document.edits.practice == edits.practice and again.warnings == []

    print(len(changed), sorted(changed), len(labels), sorted(labels), sep="\n")
    assert {section for section, _ in changed} >= {"room", "voice", "score", "mix", "practice"}
    assert len(changed) >= 15 and len(labels) >= 35
