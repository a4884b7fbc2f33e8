"""The public Python interface. Its names and signatures are a promise: add to these lists, and never change them."""

import inspect
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

import secco
from tests.sounds import RATE, noise, three_notes

ROOT = Path(__file__).parents[1]
SIGNATURES = {
    "Alignment": "(score_s, audio_s, confidence)",
    "Pitch": "(time_s, f0_hz, voiced, confidence, notes)",
    "Sound": "(samples, rate)",
    "Sound.read": "(self, start_s=0.0, end_s=None)",
    "Sound.save": "(self, path)",
    "align": "(sound, score, *, method='auto')",
    "dereverb": "(sound, *, amount=1.0, method='auto')",
    "find_pitch": "(sound, *, stem=None, score=None, part=None, method='auto')",
    "info": "(path)",
    "load": "(path)",
    "remix": "(sound, score, gains_db)",
    "render": "(project)",
    "separate": "(sound, *, method='auto')",
    "shift_pitch": "(sound, time_s, cents, *, stem=None, method='auto')",
    "split_parts": "(sound, score)",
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


@pytest.mark.parametrize("job", ["dereverb", "separate", "edit", "remix"])
def test_it_gives_the_samples_of_the_command_line(job, demo, secco_command, tmp_path):
    song, score, out, curve = tmp_path / "song.wav", demo[1], tmp_path / "out.wav", tmp_path / "curve.csv"
    soundfile.write(song, secco.load(demo[0]).read(0, 10), 44100, "FLOAT")
    curve.write_text("time_s,cents\n4,100\n5,100\n")
    flags, call = {
        "dereverb": (["-o", out], lambda: secco.dereverb(song)),
        "separate": (["--voice", out, "--backing", tmp_path / "rest.wav"], lambda: secco.separate(song)[0]),
        "edit": (["--curve", curve, "-o", out], lambda: secco.shift_pitch(song, [4, 5], [100, 100])),
        "remix": ([score, "--gain", "2=-6", "-o", out], lambda: secco.remix(song, score, {2: -6})),
    }[job]

    assert secco_command(job, song, *flags)[0] == 0

    written = soundfile.read(out, dtype="float32")[0]
    np.testing.assert_allclose(call().read(), written, atol=1e-6)
    assert np.abs(written - secco.load(song).read()).max() > 0.01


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
