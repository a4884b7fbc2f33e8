"""All three jobs on real recordings, with the mouse and the keys, measured in the exported file."""

from itertools import pairwise

import numpy as np
import pytest
import soundfile
import soxr
from PySide6.QtCore import Qt
from PySide6.QtGui import qBlue, qRed
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QSlider
from scipy import signal

from tests.measuring import cents_between, follow_partial, level_db, strongest_hz

RATE, SUNG_S = 44100, 12


def singer_and_band_in_a_room(corpus):
    voice = soundfile.read(corpus / "voice/solo/ssvd-1150.voice.flac")[0][: SUNG_S * RATE]
    band = np.resize(soxr.resample(*soundfile.read(corpus / "voice/karaoke/amy_1_01.backing.flac"), RATE), len(voice))
    room = soxr.resample(*soundfile.read(corpus / "reverb/rooms/council-chamber.flac", always_2d=True), RATE)
    room[: RATE // 100] *= 3  # the singer is near the microphone
    wet = signal.fftconvolve((voice / voice.std() + 0.2 * band / band.std())[:, None], room, axes=0)[
        : (SUNG_S + 1) * RATE
    ]
    return (0.4 * wet / np.abs(wet).max()).astype(np.float32)


def during(samples, start_s, end_s):
    return samples[round(start_s * RATE) : round(end_s * RATE)]


def hertz(midi_pitch):
    return 440 * 2 ** ((midi_pitch - 69) / 12)


def middle(note):
    return (note.start_s + note.end_s) / 2, note.midi_pitch


def cents_in(samples, midi_pitch, start_s, end_s):
    path_hz = follow_partial(samples, RATE, hertz(midi_pitch), 0.2 * hertz(midi_pitch))[0]
    return cents_between(during(path_hz, start_s, end_s).clip(min=1), hertz(midi_pitch))


def harmonics_cents_in(samples, midi_pitch, start_s, end_s):
    """By the sum of eight harmonics, since in a room one partial alone can fade into the band."""
    hz, _, spectra = signal.stft(
        during(samples, start_s, end_s).mean(axis=1), RATE, nperseg=2048, noverlap=1607, nfft=16384
    )
    cents = np.arange(-300, 301, 5)
    bins = np.rint(np.outer(hertz(midi_pitch + cents / 100), np.arange(1, 9)) / hz[1]).astype(int)
    return cents[np.sqrt(np.abs(spectra))[bins].sum(axis=1).argmax(axis=0)]


def test_a_musician_opens_plays_edits_undoes_compares_and_exports(editor, corpus):
    original = singer_and_band_in_a_room(corpus)
    editor.open_samples(original, RATE, "live.wav")
    view, player, history = editor.view, editor.player, editor.document.history
    assert editor.window.windowHandle().title() == "live.wav – Secco"

    # Look round, and loop a span.
    editor.wheel(editor.canvas.roll, editor.point(4, 60), 3, Qt.KeyboardModifier.ControlModifier)
    editor.drag((3, 90), (5, 90))
    editor.keys("F", "L", "Space")
    editor.wait_until(lambda: player.position_s > 3.3)

    # The room, while it plays.
    editor.tool("Room")
    slider = editor.control("Amount", QSlider)
    editor.slide(slider, (100 - slider.minimum()) / (slider.maximum() - slider.minimum()))
    dry = editor.heard()
    editor.wait_until(lambda: np.abs(during(dry, 3, 5) - editor.card.played()[-1]).max(axis=1).min() < 1e-6)
    assert player.is_playing and 2.95 < player.position_s < 5.05
    editor.keys("Space", "Esc")

    # The voice: one note up a tone, a vibrato on another, and a glissando between two more.
    editor.tool("Voice")
    notes = editor.document.song.melody.notes
    shaken, raised = sorted(notes, key=lambda note: note.start_s - note.end_s)[:2]
    left, right = max(
        (pair for pair in pairwise(notes) if pair[1].start_s - pair[0].end_s < 0.05 and not {shaken, raised} & {*pair}),
        key=lambda pair: (
            min(note.end_s - note.start_s for note in pair) * (abs(pair[0].midi_pitch - pair[1].midi_pitch) > 1.5)
        ),
    )
    editor.drag(middle(raised), (middle(raised)[0], raised.midi_pitch + 2), held=Qt.KeyboardModifier.AltModifier)
    editor.keys("Esc", "2")
    editor.drag((shaken.start_s + 0.05, shaken.midi_pitch), (shaken.end_s - 0.02, shaken.midi_pitch))
    editor.keys("Esc", "3")
    editor.drag(middle(left), middle(right))
    edited = editor.heard()
    assert history.count() == 4

    # Undo, redo, and the original under a held key.
    editor.keys(*["Ctrl+Z"] * 4)
    np.testing.assert_array_equal(editor.heard(), original)
    editor.keys(*["Ctrl+Shift+Z"] * 4)
    QTest.keyPress(editor.focus(), Qt.Key.Key_O)
    assert np.corrcoef(editor.heard().ravel(), original.ravel())[0, 1] > 0.999999
    QTest.keyRelease(editor.focus(), Qt.Key.Key_O)

    exported = editor.export()
    np.testing.assert_allclose(exported, edited, atol=1e-6)
    held = during(exported, raised.start_s + 0.1, raised.end_s - 0.1)
    heard_hz = strongest_hz(held, RATE, hertz(raised.midi_pitch - 3), hertz(raised.midi_pitch + 5))
    assert cents_between(heard_hz, hertz(raised.midi_pitch)) == pytest.approx(200, abs=30)
    span = shaken.start_s + 0.1, shaken.end_s - 0.1
    added = cents_in(exported, shaken.midi_pitch, *span) - cents_in(dry, shaken.midi_pitch, *span)
    assert strongest_hz(added, RATE, 2, 15) == pytest.approx(5.5, abs=0.5) and added.std() > 15
    between = (left.midi_pitch + right.midi_pitch) / 2, middle(left)[0], middle(right)[0]
    on_the_way = [np.mean(np.abs(harmonics_cents_in(sound, *between)) < 50) for sound in (dry, exported)]
    assert on_the_way[1] > 1.5 * on_the_way[0]
    assert level_db(*(during(sound, SUNG_S + 0.1, SUNG_S + 1) for sound in (exported, original))) < -5

    # The score, over another recording.
    case = corpus / "alignment" / "chamber-ach-gott"
    editor.answers.append("Discard")
    editor.open(case / "audio.flac")
    editor.open(case / "score.mid")
    editor.wait_until(lambda: editor.bench.jobs.is_idle and editor.canvas.spectrogram.is_complete)
    score, picture = editor.document.edits.score.score, editor.canvas.roll.grab().toImage()
    labels = np.loadtxt(case / "onsets.csv", delimiter=",", skiprows=1)
    violin = score.notes[score.notes.part == 0]
    played_s = np.interp(0.25 * violin.start_s + 0.75 * violin.end_s, *labels.T)
    pixels = [
        picture.pixel(round(view.x(at_s)), round(view.y(key)))
        for at_s, key in zip(played_s, violin.midi_pitch, strict=True)
    ]
    assert np.mean([qRed(pixel) > qBlue(pixel) + 30 for pixel in pixels]) > 0.85  # amber notes over a blue picture
    editor.keys("Ctrl+Z")
    assert editor.document.edits.score.score is None and editor.warnings == []
