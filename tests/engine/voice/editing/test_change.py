"""What an edit must leave alone, and how it is made a piece at a time."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from engine.audio.audio import Audio
from engine.errors import SettingError
from engine.memo import Memo
from engine.voice.editing.change import curve_change, note_change, warm_notes
from engine.voice.editing.methods import METHODS
from engine.voice.editing.operations import retune, set_part
from engine.voice.editing.shift_curve import ShiftCurve
from engine.voice.expression import Bend, Glide, NoteEdit, Tremolo, Vibrato
from engine.voice.melody import Contour, Melody, Note
from tests.engine.voice.editing.takes import hertz, material, reverb_of, sing
from tests.measuring import cents_between, follow_partial, level_db, power_near, strongest_hz
from tests.singing import band

OLD_HZ = 220 * np.arange(1, 7)


@pytest.fixture(scope="module")
def phrase():
    take = sing((0.3, 0.8, 57), (1.2, 1.7, 60), (2.1, 2.6, 55), vibrato_cents=20)
    return take.with_samples(take.samples + 0.5 * band(len(take.samples)))


def counted(audio):
    """The same sound, and a list of the spans that are read from it."""
    reads = []
    return replace(audio, source=lambda *span: reads.append(span) or audio.read(*span)), reads


@pytest.mark.parametrize("method", METHODS)
def test_only_the_edited_note_changes(phrase, method):
    changed = np.flatnonzero(phrase.heard(retune(phrase.melody, [1], 200), method=method) != phrase.samples) / 16000

    assert 1.15 < changed[0] < 1.2
    assert 1.7 < changed[-1] < 1.75


def test_no_edit_makes_no_change(phrase):
    assert note_change(material(phrase.audio, phrase.melody), phrase.melody) is None
    np.testing.assert_array_equal(phrase.heard(set_part(phrase.melody, [0], "vibrato", depth_cents=0)), phrase.samples)
    assert (
        not curve_change(material(phrase.audio, phrase.melody), phrase.melody, ShiftCurve([0, 9], [0, 0]))
        .samples()
        .any()
    )


def test_an_unknown_method_is_refused(phrase):
    with pytest.raises(SettingError, match="auto, cqt"):
        curve_change(material(phrase.audio, phrase.melody), phrase.melody, ShiftCurve([], []), method="psola")


def test_any_span_on_any_thread_has_the_samples_of_the_whole(phrase):
    melody = retune(phrase.melody, [0, 1, 2], -300)
    whole, change = (note_change(material(phrase.audio, melody), melody) for _ in range(2))
    starts = np.random.default_rng(0).permutation(np.arange(0, whole.frames, 2047))

    with ThreadPoolExecutor(4) as pool:
        for start, span in zip(starts, pool.map(lambda start: change.read(start, start + 2047), starts), strict=True):
            np.testing.assert_array_equal(span, whole.read(start, start + 2047))


def test_retuning_a_warmed_note_reads_no_sound_again(phrase):
    (audio, reads), memo = counted(phrase.audio), Memo()
    first = retune(phrase.melody, [0], 100)
    note_change(material(audio, first, memo), first).samples()
    warm_notes(material(audio, first, memo), first, [1])
    reads.clear()

    change = note_change(material(audio, first, memo), retune(first, [1], 10, key=None))

    assert change.read(0, 2 * 16000)[20000:].any()
    assert not reads


def test_different_edits_have_different_keys(phrase):
    melodies = [retune(phrase.melody, [index], cents) for index in (0, 1) for cents in (100, 200)]
    assert len({note_change(material(phrase.audio, melody), melody).key for melody in melodies}) == 4


@pytest.mark.parametrize("rate", [8000, 44100, 96000])
@pytest.mark.parametrize("cents", [-500, 300])
def test_harmonics_move_up_to_the_nyquist_frequency_and_none_folds_back(rate, cents):
    take = sing((0.1, 0.6, 69), rate=rate, top_hz=rate / 2, after_s=0.1)

    before, heard = (take.cut(each, 0.2, 0.5) for each in (take.samples, take.heard(retune(take.melody, [0], cents))))

    new_hz = hertz(69 + cents / 100) * np.arange(1, 200)
    power = np.abs(np.fft.rfft(heard * np.hanning(len(heard)))) ** 2
    axis_hz = np.fft.rfftfreq(len(heard), 1 / rate)
    on_pitch, top = np.abs(axis_hz[:, None] - new_hz).min(axis=1) < 15, axis_hz > 0.38 * rate
    assert power[top & ~on_pitch].sum() < 0.02 * power[top].sum()
    assert 10 * np.log10(power[top].sum() / power_near(before, rate, rate / 2, 0.12 * rate)) == pytest.approx(0, abs=3)


@pytest.mark.parametrize("gains", [(1, 0.4), (1, -1), (1, 0), (0.2, 0.4, 1, 0, 0.5, -0.3, 1, 1)])
def test_the_voice_keeps_its_place_between_the_channels(gains):
    take = sing((0.2, 0.9, 57), vibrato_cents=20)
    placed = take.with_samples(np.outer(take.samples, gains))

    heard = placed.heard(retune(take.melody, [0], 400))

    assert level_db(heard - np.outer(heard[:, 0], gains) / gains[0], heard) < -60
    assert np.median(take.cut(take.pitch_of(heard[:, 0], 61), 0.3, 0.8)) == pytest.approx(61, abs=0.05)


def test_a_wide_backing_on_the_voices_own_pitch_stays():
    take = sing((0.3, 1.3, 57), vibrato_cents=20)
    organ = 0.01 * np.sin(2 * np.pi * 220 * np.arange(len(take.samples)) / 16000)
    song = take.with_samples(np.column_stack([take.samples + organ, take.samples - organ]))

    left, right = song.heard(retune(take.melody, [0], 400)).T

    assert level_db((left - right) / 2 - organ, organ) < -10


def test_consonants_pass_through():
    take = sing((0.4, 0.9, 57), (1.0, 1.5, 59), top_hz=3000)
    noise = signal.sosfilt(
        signal.butter(8, 4500, "high", fs=16000, output="sos"), np.random.default_rng(0).normal(0, 0.03, 32000)
    )
    time_s = np.arange(32000) / 16000
    hiss = noise * (((time_s > 0.28) & (time_s < 0.4)) | ((time_s > 0.9) & (time_s < 1.0)))
    song = take.with_samples(take.samples + hiss)

    change = song.heard(retune(take.melody, [0, 1], 300)) - song.samples

    assert level_db(np.fft.irfft(np.fft.rfft(change) * (np.fft.rfftfreq(32000, 1 / 16000) > 4500)), hiss) < -15


@pytest.mark.parametrize("with_stem", [False, True])
@pytest.mark.parametrize("amount", [-1, 0, 1])
def test_the_old_pitch_is_gone_from_a_note_and_its_reverb_at_any_room_amount(amount, with_stem):
    dry = sing((0.3, 1.3, 57), vibrato_cents=15, after_s=1.3)
    reverb = reverb_of(dry, wet_db=-9)
    song = dry.with_samples(dry.samples + reverb)
    source = song.samples - amount * reverb

    heard = song.heard(retune(song.melody, [0], 200), source, stem=song.audio if with_stem else None)

    def old_pitch_db(start_s, end_s):
        return 10 * np.log10(
            np.divide(*(power_near(song.cut(each, start_s, end_s), 16000, OLD_HZ) for each in (heard, source)))
        )

    assert old_pitch_db(0.35, 1.25) < -25
    if amount == 1:
        np.testing.assert_array_equal(song.cut(heard, 1.4, 9), song.cut(source, 1.4, 9).astype("f4"))
    else:
        assert old_pitch_db(1.3, 1.8) < -10
        assert level_db(song.cut(heard, 1.3, 1.8), song.cut(source, 1.3, 1.8)) == pytest.approx(0, abs=1.5)


def test_a_tail_is_not_taken_from_a_later_note_of_the_same_pitch():
    dry = sing((0.3, 0.9, 57), (1.5, 2.0, 57), after_s=1)
    song = dry.with_samples(dry.samples + reverb_of(dry))

    change = song.heard(retune(song.melody, [0], 200)) - song.samples

    assert song.cut(change, 0.95, 1.1).any()
    assert not song.cut(change, 1.55, 9).any()


def test_a_stem_takes_the_voice_out_cleanly_from_under_a_unison():
    take = sing((0.3, 1.3, 57))
    unison = 0.1 * np.sin(2 * np.pi * 220 * np.arange(len(take.samples)) / 16000)

    heard = take.with_samples(take.samples + unison).heard(retune(take.melody, [0], 300), stem=take.audio)

    assert power_near(take.cut(heard - unison, 0.4, 1.2), 16000, 220) < 1e-4 * power_near(
        take.cut(unison, 0.4, 1.2), 16000, 220
    )


def test_a_note_of_an_hour_is_edited_anywhere_in_little_memory_and_without_seams():
    def hum(start, stop):
        phase = 2 * np.pi * 150 * np.arange(start, stop)[:, None] / 8000
        return sum(0.1 / k * np.sin(k * phase) for k in range(1, 6)).astype(np.float32)

    audio, ones = Audio("hum", 8000, 3600 * 8000, 1, hum), np.ones(360_001, np.float32)
    melody = Melody(Contour(150 * ones, ones > 0, ones, ones), ())
    edited = audio.plus(curve_change(material(audio, melody), melody, ShiftCurve([0, 3600], [137, 137])))
    edited.read(0, 1)
    tracemalloc.start()

    heard = edited.read(3000 * 8000, 3008 * 8000)

    peak_mb = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    f0_hz, amplitude = (row[2000:-2000] for row in follow_partial(heard, 8000, 162, 60))
    assert np.abs(cents_between(f0_hz, 150) - 137).max() < 4
    assert 20 * np.log10(amplitude.max() / amplitude.min()) < 0.5
    assert peak_mb < 100  # the hour alone would take more


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", ["silent", "clipped", "offset", "faint", "cut short"])
def test_odd_sound_under_an_edited_note_gives_a_sane_result(method, kind):
    take = sing((0.0, 0.5, 57), vibrato_cents=40, after_s=0)
    samples = {
        "silent": 0 * take.samples,
        "clipped": (30 * take.samples).clip(-1, 1),
        "offset": take.samples + 0.5,
        "faint": 1e-4 * take.samples,
        "cut short": take.samples[:10],
    }[kind]

    heard = take.with_samples(samples).heard(retune(take.melody, [0], 500), method=method)

    assert np.abs(heard).max() <= 4 * np.abs(samples).max()
    if kind in ("clipped", "offset", "faint") and method == "auto":
        assert np.median(take.pitch_of(heard - heard.mean(), 62, 0.2)) == pytest.approx(62, abs=0.1)


def test_the_papers_editor_moves_a_note_and_keeps_the_band():
    take = sing((1.0, 1.6, 62), vibrato_cents=30, after_s=1.5)
    backing = 0.5 * band(len(take.samples))

    heard = take.with_samples(take.samples + backing).heard(retune(take.melody, [0], 300), method="cqt")

    voice = take.cut(heard - backing, 1.1, 1.5)
    assert cents_between(strongest_hz(voice, 16000, 250, 450), hertz(65)) == pytest.approx(0, abs=15)
    assert level_db(voice, take.cut(take.samples, 1.1, 1.5)) == pytest.approx(0, abs=3)
    assert power_near(voice, 16000, [98, 147]) < 0.01 * power_near(take.cut(backing, 1.1, 1.5), 16000, [98, 147])


@pytest.mark.parametrize("seed", range(12))
def test_any_edit_on_any_contour_renders_finite_sound(seed):
    random = np.random.default_rng(seed)

    def some(kind, **parts):
        limits = kind.limits().items()
        return kind(**{name: random.choice([*ends, random.uniform(*ends)]) for name, ends in limits}, **parts)

    f0_hz = np.repeat(random.choice([20, 70, 220, 900, 5000], 20), 5).astype(np.float32)
    voiced = np.repeat(random.random(25) < 0.8, 4)
    kinds = {"vibrato": Vibrato, "tremolo": Tremolo, "scoop": Bend, "fall": Bend, "glide": Glide}
    notes = tuple(
        Note(start_s, end_s, 60, some(NoteEdit, **{name: some(kind) for name, kind in kinds.items()}))
        for start_s, end_s in ((0, 0.004), (0.004, 0.4), (0.6, 1.2))
    )
    audio = Audio.of(random.normal(0, 0.1, (8000, 2)), 8000)
    melody = Melody(Contour(f0_hz, voiced, voiced.astype(np.float32), 0 * f0_hz), notes)

    change = note_change(material(audio, melody), melody, method=list(METHODS)[seed % 2]).samples()

    assert change.any()
    assert np.abs(change).max() < 20
