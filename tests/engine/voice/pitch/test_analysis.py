import numpy as np
import pytest
import soundfile
from scipy import signal

from engine.errors import Cancelled
from engine.score.score import Notes, Part, Score
from engine.voice.pitch.analysis import find_melody
from engine.voice.pitch.methods import METHODS
from engine.voice.pitch.score_prior import sung_part
from tests.singing import NOTE_S, REST_S, band, sound, tune

TUNE = [60, 62, 64, 67]


def pitches(melody):
    return [note.midi_pitch for note in melody.notes]


@pytest.mark.parametrize(
    "written",
    [[31, 33, 35, 36], [38, 40, 43, 45], TUNE, [77, 81, 84, 86], [89, 91, 93, 96]],
    ids=["oktavist", "bass", "alto", "soprano", "whistle"],
)
@pytest.mark.parametrize("vibrato_cents", [0, 60])
def test_each_note_is_found_at_its_pitch_and_time(written, vibrato_cents):
    melody = find_melody(sound(tune(written, vibrato_cents=vibrato_cents)))
    assert pitches(melody) == pytest.approx(written, abs=0.12)
    starts_s = REST_S + np.arange(4) * (NOTE_S + REST_S)
    assert [note.start_s for note in melody.notes] == pytest.approx(starts_s, abs=0.04)
    assert [note.end_s for note in melody.notes] == pytest.approx(starts_s + NOTE_S, abs=0.05)


@pytest.mark.parametrize("written", [[43, 45, 47, 48], [55, 57, 59, 60]])
def test_a_voice_with_no_fundamental_is_heard_at_its_pitch(written):
    voice = tune(written)
    thin = signal.sosfilt(signal.butter(16, 350, "high", fs=16000, output="sos"), voice)
    assert pitches(find_melody(sound(thin + 0.3 * band(len(thin))))) == pytest.approx(written, abs=0.15)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_follows_a_voice_over_a_band(method):
    voice = tune(TUNE)
    assert pitches(find_melody(sound(voice + band(len(voice))), method=method)) == pytest.approx(TUNE, abs=0.2)


@pytest.mark.parametrize(
    ("rate", "shape"),
    [
        (8000, lambda voice: voice),
        (384000, lambda voice: voice),
        (16000, lambda voice: voice * 1e-4),
        (16000, lambda voice: voice + 0.5),
        (16000, lambda voice: (20 * voice).clip(-1, 1)),
        (16000, lambda voice: np.outer(voice, [1, -1])),
        (16000, lambda voice: np.outer(voice, [0, 0, 1, 0, 0, 0, 0, 0])),
    ],
    ids=["8 kHz", "384 kHz", "faint", "offset", "clipped", "opposed", "one of eight"],
)
def test_awkward_recordings_give_the_same_notes(rate, shape):
    assert pitches(find_melody(sound(shape(tune(TUNE[:2], rate)), rate))) == pytest.approx(TUNE[:2], abs=0.1)


@pytest.mark.parametrize("method", ["auto", "rpca-prefest", "rpca-shs", "melodia"])
@pytest.mark.parametrize("samples", [np.zeros(16000), np.full(16000, 0.3), np.full(10, 0.1), np.ones(1)], ids=len)
def test_silence_and_scraps_have_a_contour_but_no_notes(method, samples):
    melody = find_melody(sound(samples), method=method)
    assert len(melody.contour) == len(samples) // 160 + 1
    assert not melody.notes and not melody.contour.voiced.any()


@pytest.mark.parametrize("name", ["music-drums", "music-piano", "music-quartet"])
def test_an_instrumental_has_next_to_no_notes(corpus, name):
    audio = sound(*soundfile.read(corpus / f"reverb/dry/{name}.flac"))
    assert sum(note.end_s - note.start_s for note in find_melody(audio).notes) < 0.1 * audio.seconds


def test_a_real_singer_is_followed_through_an_equally_loud_backing(corpus):
    clip = corpus / "voice/karaoke/amy_11_04"
    mix = sum(soundfile.read(f"{clip}.{name}.flac")[0] for name in ("voice", "backing"))
    time_s, true_hz = np.loadtxt(f"{clip}.f0.csv", delimiter=",", skiprows=1).T
    contour, frames = find_melody(sound(mix)).contour, np.rint(time_s * 100).astype(int)
    assert np.mean(np.abs(true_hz / contour.f0_hz[frames] - 1)[true_hz > 0] < 0.03) > 0.9
    assert np.mean(contour.voiced[frames] == (true_hz > 0)) > 0.88


def test_a_voice_tuned_flat_is_followed_over_a_band():
    voice = tune(TUNE, vibrato_cents=0)
    assert pitches(find_melody(sound(voice + 0.5 * band(len(voice))))) == pytest.approx(TUNE, abs=0.1)


@pytest.mark.parametrize("cents", [-32, 0, 45])
def test_the_tuning_is_found(cents):
    melody = find_melody(sound(tune(np.array([57, 60, 62, 64, 65]) + cents / 100)))
    assert melody.tuning_cents == pytest.approx(cents, abs=4)


def test_a_long_song_shows_its_first_notes_early_and_they_stay():
    partials = []
    melody = find_melody(sound(np.tile(tune(TUNE), 14)), on_partial=partials.append)
    assert pitches(melody) == pytest.approx(TUNE * 14, abs=0.1)
    assert 0 < len(partials[0].notes) < len(partials[1].notes) < 56
    for partial in partials:
        assert partial.notes == melody.notes[: len(partial.notes)]
        assert partial.contour == melody.contour[: len(partial.contour)]


def test_it_can_be_cancelled():
    def cancel(fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        find_melody(sound(tune(TUNE)), progress=cancel)


def test_a_guide_or_a_stem_chooses_between_two_singers():
    lower, upper = [55, 57, 59, 60], [64, 66, 68, 69]
    duet = sound(0.7 * tune(lower) + tune(upper))
    for written in (lower, upper):
        guide = Notes.of([(0.2 + 0.7 * n, 0.7 + 0.7 * n, pitch, 90, 0, 0) for n, pitch in enumerate(written)])
        assert pitches(find_melody(duet, guide=guide)) == pytest.approx(written, abs=0.2)
    assert pitches(find_melody(duet, stem=sound(tune(lower)))) == pytest.approx(lower, abs=0.1)


@pytest.mark.parametrize(
    ("parts", "sung"),
    [
        ((Part("Piano"), Part("Alto Sax"), Part("Singstimme")), 2),
        ((Part("A"), Part("B"), Part("C", program=53)), 2),
        ((Part("A"), Part("B"), Part("C")), 1),
    ],
)
def test_the_sung_part_is_known_by_its_name_its_sound_or_its_line(parts, sung):
    chords = [(n, n + 1, pitch, 90, 0, 0) for n in range(8) for pitch in (72, 76, 79)]
    lines = [(n, n + 1, pitch, 90, part, 0) for n in range(8) for part, pitch in ((1, 67), (2, 48))]
    assert sung_part(Score("song", parts, Notes.of(chords + lines), ())) == sung


def test_a_long_steady_note_of_a_real_singer_has_no_hole(corpus):
    (voice, rate), (backing, _) = (
        soundfile.read(corpus / f"voice/karaoke/davidson_3_07.{part}.flac") for part in ("voice", "backing")
    )
    contour = find_melody(sound(voice + backing, rate)).contour
    assert contour.voiced[slice(*contour.frames_in(3.6, 6.8))].all()
