import numpy as np
import pytest
import soundfile

import secco
from tests.measuring import level_db, strongest_hz
from tests.sounds import RATE, tone


def test_the_output_has_the_new_length_and_pitch(secco_command, tmp_path):
    soundfile.write(source := tmp_path / "in.flac", tone(446, 2.0007), RATE)

    status = secco_command("stretch", source, "-o", tmp_path / "out.flac", "--speed", 0.7, "--semitones", 3, "--a440")[
        0
    ]

    heard = soundfile.read(tmp_path / "out.flac", always_2d=True)[0]
    assert status == 0 and len(heard) == round(soundfile.info(source).frames / 0.7)
    assert 1200 * np.log2(strongest_hz(heard, RATE) / 440) == pytest.approx(300, abs=5)


@pytest.mark.parametrize(
    ("flag", "value", "named"),
    [
        ("--speed", 80, "0.25 to 2"),
        ("--semitones", -13, "-12 to 12"),
        ("--count-in", 9, "0 to 4"),
        ("--count-in", 1, "No beats"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_reason(secco_command, tmp_path, flag, value, named):
    soundfile.write(source := tmp_path / "in.wav", np.zeros(RATE), RATE)

    status, _, said = secco_command("stretch", source, "-o", tmp_path / "out.wav", flag, value)

    assert status == 2 and named in said and not (tmp_path / "out.wav").exists()


@pytest.fixture
def song(demo, tmp_path):
    soundfile.write(tmp_path / "song.wav", secco.load(demo[0]).read(0, 10), 44100, "FLOAT")
    return tmp_path / "song.wav"


def test_each_practice_track_has_its_part_forward(song, demo, secco_command, tmp_path):
    assert secco_command("remix", song, demo[1], "--practice", tmp_path / "new")[0] == 0

    whole = secco.load(song).read()
    assert len(list((tmp_path / "new").iterdir())) == 4
    for number, (name, stem) in enumerate(secco.split_parts(song, demo[1]), 1):
        track = soundfile.read(tmp_path / "new" / f"{number}-{name} forward.wav")[0]
        np.testing.assert_allclose(track, stem.read() + (whole - stem.read()) * 10 ** (-12 / 20), atol=1e-4)


def test_drums_stay_as_they_are_when_the_key_changes(song, demo):
    stems = dict(secco.split_parts(song, demo[1]))

    tracks = dict(secco.practice_tracks(song, demo[1], kind="alone", semitones=-3))

    assert level_db(tracks["Drums"].read() - stems["Drums"].read(), stems["Drums"].read()) < -60
    before_hz, after_hz = (strongest_hz(own["Bass"].read(5, 5.5), 44100) for own in (stems, tracks))
    assert 12 * np.log2(after_hz / before_hz) == pytest.approx(-3, abs=0.1)
