"""What must move with the lead, and what must not."""

import numpy as np
import pytest
import soundfile

import secco
from engine.voice.editing.operations import retune
from studio.commands.main import main
from tests.engine.voice.editing.takes import hertz, sing
from tests.measuring import level_db, power_near
from tests.singing import band


@pytest.mark.parametrize(
    ("voice_gains", "band_gains"),
    [((0, 0, 1, 0, 0, 0), (1, 1, 0, 0, 0.7, 0.7)), ((1, 0), (0, 1)), ((0, 1), (2, 0.3))],
    ids=["5.1", "split", "leaky"],
)
def test_a_channel_without_the_voice_stays_as_it_is(voice_gains, band_gains):
    take = sing((0.3, 1.3, 57), vibrato_cents=25)
    backing = band(len(take.samples)) + np.random.default_rng(0).normal(0, 0.01, len(take.samples))
    song = take.with_samples(np.outer(take.samples, voice_gains) + np.outer(backing, band_gains))

    heard = song.heard(retune(song.melody, [0], 200))

    holds_voice = np.array(voice_gains) > 0
    np.testing.assert_array_equal(heard[:, ~holds_voice], song.samples[:, ~holds_voice])
    voice = (heard - np.outer(backing, band_gains))[:, holds_voice.argmax()]
    assert np.median(take.cut(take.pitch_of(voice, 59), 0.4, 1.2)) == pytest.approx(59, abs=0.1)
    assert level_db(voice, take.samples) == pytest.approx(0, abs=1)


def test_a_voice_under_a_loud_instrument_in_one_channel_moves_there_too():
    take = sing((0.3, 1.3, 57), vibrato_cents=10)
    noise = np.random.default_rng(0).normal(0, 0.3, len(take.samples))
    song = take.with_samples(np.column_stack([take.samples + noise, take.samples]))

    left = take.cut(song.heard(retune(song.melody, [0], 300))[:, 0] - noise, 0.4, 1.2)

    new_hz, old_hz = 261.6 * np.arange(1, 4), 220 * np.arange(1, 4)
    assert power_near(left, 16000, new_hz) > 0.3 * power_near(take.cut(take.samples, 0.4, 1.2), 16000, old_hz)


@pytest.mark.parametrize(("cents", "with_harmonies", "heard_at"), [(200, True, 66), (30, True, 64), (200, False, 64)])
@pytest.mark.parametrize("with_stem", [False, True])
def test_a_harmony_singer_follows_a_change_of_note_but_no_correction(cents, with_harmonies, heard_at, with_stem):
    lead, harmony = (
        sing((0.3, 1.5, pitch), vibrato_cents=depth, drift_cents=15) for pitch, depth in ((57, 30), (64, -40))
    )
    song = lead.with_samples(lead.samples + 0.8 * harmony.samples)
    melody = retune(song.melody, [0], cents, key=None)

    heard = song.heard(melody, with_harmonies=with_harmonies, stem=song.audio if with_stem else None)

    def fundamental(samples, midi_pitch):
        return power_near(song.cut(samples, 0.5, 1.3), 16000, hertz(midi_pitch))

    assert fundamental(heard, 57 + cents / 100) > 0.5 * fundamental(song.samples, 57)
    if not with_stem or heard_at == 66:  # a stem is taken to be one voice, as far as its harmonics reach
        assert fundamental(heard, heard_at) > 0.5 * fundamental(song.samples, 64)
    if heard_at == 66:
        assert fundamental(heard, 64) < 0.05 * fundamental(song.samples, 64)


@pytest.mark.parametrize(("method", "heard_at"), [("auto", 64), ("harmonies", 66)])
def test_the_method_decides_whether_harmony_singers_follow(tmp_path, method, heard_at):
    lead, harmony = sing((0.3, 1.5, 57), vibrato_cents=30), sing((0.3, 1.5, 64), vibrato_cents=-40, drift_cents=15)
    soundfile.write(tmp_path / "in.wav", lead.samples + 0.6 * harmony.samples, 16000)
    (tmp_path / "up.csv").write_text("time_s,cents\n0,200\n9,200\n")
    flags = ["--curve", tmp_path / "up.csv", "--method", method, "-o", tmp_path / "out.wav"]

    assert main(["edit", *map(str, [tmp_path / "in.wav", *flags])]) == 0

    heard = lead.cut(soundfile.read(tmp_path / "out.wav")[0], 0.5, 1.3)
    assert max((64, 66), key=lambda pitch: power_near(heard, 16000, hertz(pitch))) == heard_at


def test_an_instrument_is_not_moved_as_a_harmony_singer(corpus):
    (voice, rate), (backing, _) = (
        soundfile.read(corpus / f"voice/karaoke/heycat_4_05.{part}.flac") for part in ("voice", "backing")
    )
    song = secco.Sound(voice + backing, rate)

    alone, followed = (secco.shift_pitch(song, [0, 99], [200, 200], method=own).read() for own in ("auto", "harmonies"))

    assert level_db(followed - alone, backing) < -30
