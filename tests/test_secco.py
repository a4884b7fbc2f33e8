"""The public Python interface. Its names and signatures are a promise: add to these lists, and never change them."""

import inspect
import multiprocessing
import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import soundfile

import secco
from tests.sounds import RATE, noise, three_notes

ROOT = Path(__file__).parents[1]
SIGNATURES = {
    "Alignment": "(score_s, audio_s, confidence)",
    "Beats": "(time_s, bar, beat, confidence)",
    "Pitch": "(time_s, f0_hz, voiced, confidence, notes)",
    "PlayedNotes": "(part, bar, beat, score_s, midi_pitch, start_s, end_s, cents, level_db, confidence)",
    "Sound": "(samples, rate)",
    "Sound.read": "(self, start_s=0.0, end_s=None)",
    "Sound.save": "(self, path, *, bits=None, rate=None, bitrate=None, loudness=None, limit=False, dither=True)",
    "align": "(sound, score, *, method='auto')",
    "apply_preset": "(sound, preset)",
    "batch": "(inputs, folder, *, preset=None, stems=False, format=None, bits=None, rate=None, bitrate=None, "
    "loudness=None, limit=False, dither=True)",
    "dereverb": "(sound, *, amount=1.0, method='auto', noise=0.0, only=None)",
    "find_pitch": "(sound, *, stem=None, score=None, part=None, method='auto', model='built-in')",
    "find_beats": "(sound)",
    "info": "(path)",
    "load": "(path, *, track=None)",
    "loudness": "(sound)",
    "measure_notes": "(sound, score, *, voices=False)",
    "practice_tracks": "(sound, score, *, kind='forward', speed=1.0, semitones=0.0, voices=False)",
    "remix": "(sound, score, gains_db, *, voices=False)",
    "render": "(project)",
    "separate": "(sound, *, method='auto', model='built-in')",
    "split_stems": "(sound, *, model='built-in')",
    "models": "(*, download=None, remove=None)",
    "shift_pitch": "(sound, time_s, cents, *, stem=None, method='auto', add=False, "
    "model='built-in', score=None, part=None)",
    "shift_time": "(sound, from_s, to_s, *, stem=None, model='built-in', score=None, part=None)",
    "stretch": "(sound, *, speed=1.0, semitones=0.0, a440=False, shift_formants=False, click=False, count_in=0)",
    "tune": "(sound, *, key=None, strength=1.0, stem=None, model='built-in', score=None, part=None)",
    "split_parts": "(sound, score, *, voices=False)",
}


def bare_signature(name):
    owner, _, member = name.partition(".")
    subject = getattr(secco, owner)
    parameters = inspect.signature(getattr(subject, member) if member else subject).parameters.values()
    return str(inspect.Signature([parameter.replace(annotation=parameter.empty) for parameter in parameters]))


def test_the_public_names_and_signatures_stay():
    assert {name: bare_signature(name) for name in SIGNATURES} == SIGNATURES
    assert set(secco.__all__) == {name for name in SIGNATURES if "." not in name} | {"SeccoError"}
    assert {name for name in vars(secco.Sound) if name[0] != "_"} == {"rate", "channels", "seconds", "read", "save"}


def test_it_imports_no_qt():
    code = "import sys, secco; sys.exit(any(name.startswith(('PySide6', 'sounddevice')) for name in sys.modules))"

    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


def test_the_examples_in_the_manual_run(demo, tmp_path, monkeypatch):
    for path in demo:
        shutil.copy(path, tmp_path)
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text("utf-8"), re.DOTALL)

    exec("\n".join(examples), {})

    assert len(examples) == 5 and (tmp_path / "no bass.flac").exists()


def test_a_stem_guides_the_pitch(tmp_path):
    three_notes(tmp_path / "stem.wav")
    mix = secco.Sound(secco.load(tmp_path / "stem.wav").read() + noise(3), RATE)

    found = secco.find_pitch(mix, stem=tmp_path / "stem.wav")

    assert found.f0_hz[[50, 150, 250]] == pytest.approx([220, 262, 330], rel=0.005)


@pytest.mark.parametrize(
    "call",
    [
        lambda: secco.Sound(noise(1).T, RATE),
        lambda: secco.Sound(np.zeros(99, np.int16), RATE),
        lambda: secco.Sound([0.0, np.nan], RATE),
        lambda: secco.Sound(noise(1), 44.1),
        lambda: secco.dereverb(noise(1)),
        lambda: secco.dereverb(secco.Sound(noise(1), RATE), amount=9),
        lambda: secco.separate(secco.Sound(noise(1), RATE), method="magic"),
        lambda: secco.shift_pitch(secco.Sound(noise(1), RATE), [1, 0], [5, 5]),
        lambda: secco.render("absent.secco"),
    ],
)
def test_bad_input_raises_our_own_error(call):
    with pytest.raises(secco.SeccoError):
        call()


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda sound: secco.Sound(noise(1).T, RATE), r"samples\.T"),
        (lambda sound: secco.Sound(RATE, noise(1)), r"Sound\(samples, rate\)"),
        (lambda sound: secco.Sound(noise(1), "16000"), "`rate` must be a number"),
        (lambda sound: secco.Sound(noise(1), None), "`rate` must be a number"),
        (lambda sound: secco.Sound("song.wav", RATE), r"secco\.load"),
        (lambda sound: secco.Sound([[0.0, 0.1], [0.2]], RATE), "every row"),
        (lambda sound: secco.Sound(np.zeros(99, np.int16), RATE), "32768"),
        (lambda sound: sound.read("1"), "`start_s` must be a number"),
        (lambda sound: sound.read(0, np.nan), "`end_s` must be a number"),
        (lambda sound: sound.save(None), "path of a file"),
        (lambda sound: secco.load(None), "path"),
        (lambda sound: secco.info(sound), "path of a file"),
        (lambda sound: secco.render(3), "path of a file"),
        (lambda sound: secco.dereverb(sound, amount="0.5"), "`amount` must be a number"),
        (lambda sound: secco.dereverb(sound, method=["auto"]), "`method` must be a string"),
        (lambda sound: secco.find_pitch(sound, score=sound), "order"),
        (lambda sound: secco.find_pitch(sound, score="a.mid", part=1.5), "name or its number"),
        (lambda sound: secco.shift_pitch(sound, [0, 1], ["up", "down"]), "`cents` must be"),
        (lambda sound: secco.shift_pitch([0, 1], [5, 5], sound), "`cents` must be"),
        (lambda sound: secco.shift_pitch(sound, 1, 100), "one shift for each"),
        (lambda sound: secco.align("score.mid", sound), "order"),
        (lambda sound: secco.split_parts(sound, None), "path of a file"),
        (lambda sound: secco.remix(sound, "a.mid", [-6, 0]), "must map parts"),
        (lambda sound: secco.remix(sound, "a.mid", {"bass": "-6"}), "must be a number"),
    ],
)
def test_an_ordinary_mistake_says_what_to_do(call, advice):
    with pytest.raises(secco.SeccoError, match=advice):
        call(secco.Sound(noise(1), RATE))


@pytest.mark.parametrize("call", [secco.load, secco.info, secco.loudness])
def test_a_notice_names_the_callers_line(call, tmp_path):
    soundfile.write(path := tmp_path / "cut.wav", noise(1), RATE)
    path.write_bytes(path.read_bytes()[:30_000])

    with pytest.warns(UserWarning, match="cut.wav") as notices:
        call(path)

    assert {notice.filename for notice in notices} == {__file__}


def test_a_sound_goes_through_a_process_pool_and_still_guards_its_source(tmp_path):
    three_notes(tmp_path / "song.wav")
    song = secco.load(tmp_path / "song.wav")
    higher = secco.shift_pitch(song, [1, 2], [200, 200])

    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        back = pool.submit(secco.load, higher).result()

    np.testing.assert_array_equal(back.read(), higher.read())
    back.save(tmp_path / "higher.wav")
    assert soundfile.info(tmp_path / "higher.wav").subtype == "PCM_16"
    with pytest.raises(secco.SeccoError):
        back.save(tmp_path / "song.wav")


@pytest.mark.parametrize("source", ["song.wav", "stem.wav"])
def test_no_source_is_replaced_after_a_change_of_directory(source, tmp_path, monkeypatch):
    for name in ("song.wav", "stem.wav"):
        three_notes(tmp_path / name)
    before = (tmp_path / source).read_bytes()
    monkeypatch.chdir(tmp_path)
    higher = secco.shift_pitch(secco.load("song.wav"), [1, 2], [200, 200], stem="stem.wav")
    (tmp_path / "out").mkdir()
    monkeypatch.chdir("out")

    with pytest.raises(secco.SeccoError, match=source):
        higher.save(f"../{source}")
    higher.save(source)  # another file, though it has the same relative name

    assert (tmp_path / source).read_bytes() == before and (tmp_path / "out" / source).exists()


def test_a_users_own_engine_module_is_named(tmp_path):
    (tmp_path / "engine.py").write_text("VERSION = 8\n")
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}

    run = subprocess.run(
        [sys.executable, "-c", "import secco"], cwd=tmp_path, env=environment, capture_output=True, text=True
    )

    assert "engine.py hides Secco's own package" in run.stderr.splitlines()[-1]
