import pkgutil
import threading

import pytest

from tests.studio.driving import PATIENCE_S
from tests.studio.voice.singer import Singer, backing, true_melody, voice


@pytest.fixture
def make_singer(make_editor, monkeypatch):
    """The analysis is given the truth: a steady tone, which shows an edit best, may be taken for an instrument."""

    def make(tuning_cents=0):
        monkeypatch.setattr("engine.voice.pitch.analysis.find_melody", lambda *_, **__: true_melody(tuning_cents))
        return Singer(make_editor, voice(tuning_cents) + backing())

    return make


@pytest.fixture
def singer(make_singer):
    return make_singer()


@pytest.fixture
def found_singer(make_editor):
    """With the real analysis."""
    return Singer(make_editor, voice(lively=True) + backing())


@pytest.fixture
def hold_back(monkeypatch):
    """Makes a slow function of the engine wait until the function that this returns is called."""
    may_go_on = threading.Event()

    def hold(name):
        real = pkgutil.resolve_name(name)

        def waiting(*arguments, **options):
            may_go_on.wait(PATIENCE_S)
            return real(*arguments, **options)

        monkeypatch.setattr(name, waiting)
        return may_go_on.set

    yield hold
    may_go_on.set()
