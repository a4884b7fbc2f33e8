"""The paper's editor gives a steady note to the backing. The command, the library and the window must say so."""

import numpy as np
import pytest
import soundfile

import secco
from tests.measuring import power_near
from tests.studio.voice.singer import RATE, backing, during, hertz, true_melody, voice

SONG = (voice() + backing()).astype(np.float32)
STEADY, WITH_VIBRATO = (0.3, 1.45, 57), (2.8, 3.9, 62)


@pytest.fixture(autouse=True)
def known_melody(monkeypatch):
    monkeypatch.setattr("engine.voice.pitch.analysis.find_melody", lambda *_, **__: true_melody())


def has_moved(heard, start_s, end_s, midi_pitch):
    new, old = (power_near(during(heard, start_s, end_s), RATE, hertz(midi_pitch + step)) for step in (4, 0))
    return new > old


@pytest.mark.parametrize(
    ("note", "flags", "moves"),
    [
        (STEADY, ["cqt"], False),
        (STEADY, ["cqt", "--add"], False),
        (WITH_VIBRATO, ["cqt"], True),
        (STEADY, ["auto"], True),
    ],
)
def test_the_command_names_a_note_just_when_it_stays(note, flags, moves, tmp_path, secco_command):
    song, curve, out = (tmp_path / name for name in ("in.wav", "shift.csv", "out.wav"))
    soundfile.write(song, SONG, RATE, "FLOAT")
    curve.write_text(f"time_s,cents\n{note[0]},400\n{note[1]},400\n")

    status, _, said = secco_command("edit", song, "--curve", curve, "-o", out, "--method", *flags)

    assert status == 0
    assert has_moved(soundfile.read(out)[0], *note) == moves
    assert ("could not move" in said) == ("could not move the note at 0.30 s" in said) == (not moves)


def test_the_library_warns():
    with pytest.warns(UserWarning, match="could not move the note at 0.30 s"):
        secco.shift_pitch(secco.Sound(SONG, RATE), STEADY[:2], [400, 400], method="cqt")


def test_the_window_warns_once(singer):
    singer.lift(0, 4)
    singer.editor.settle()
    assert singer.editor.warnings == []

    singer.pick("Editing method", "Constant-Q shift")
    singer.editor.wait_until(lambda: singer.editor.warnings)
    singer.lift(0, -1)
    singer.editor.settle()

    assert singer.steps == ["Retune", "Editing method", "Retune"]
    assert len(singer.editor.warnings) == 1
    assert "could not move the note at 0.30 s" in singer.editor.warnings[0]
