from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from scipy import signal

from engine.alignment.align import align
from engine.alignment.alignment import played_notes
from engine.audio.audio import Audio
from engine.memo import Memo
from engine.parts.separator import PartSeparator
from engine.project.cache import DiskCache, LastingMemo
from engine.score.reader import read_score
from engine.score.score import Notes, Part
from tests.ensemble import PARTS, RATE, hz, score, stems
from tests.measuring import level_db


def split(samples, notes, parts=PARTS, rate=RATE):
    audio = Audio.of(samples, rate)
    return PartSeparator(audio, notes, parts, Memo()).split(audio, 0, audio.frames)


@pytest.mark.parametrize("rate", [8000, 44100, 96000])
def test_each_part_comes_out_and_they_add_up(rate):
    voice, *hands = stems(rate=rate)
    mix = voice + sum(hands)

    found = split(mix, score().notes, rate=rate)

    assert level_db(found[0] - voice, voice) < -18 and level_db(found[1] - sum(hands), sum(hands)) < -10
    assert level_db(found.sum(axis=0) - mix, mix) < -100


def test_a_real_quartet(corpus):
    folder = corpus / "alignment" / "chamber-christe-tag"
    truths = [soundfile.read(path, dtype="float32", always_2d=True)[0] for path in sorted(folder.glob("stems/*"))]
    written = read_score(folder / "score.mid")

    found = split(
        sum(truths), played_notes(written, align(Audio.of(sum(truths), 44100), written)), written.parts, 44100
    )

    ratios_db = [-level_db(stem - truth, truth) for stem, truth in zip(found, truths, strict=True)]
    assert np.mean(ratios_db) > 10 and min(ratios_db) > 7


def test_a_part_that_is_out_of_tune_is_followed():
    voice, *hands = stems()
    notes = score().notes

    found = split(voice + sum(hands), replace(notes, midi_pitch=notes.midi_pitch + 0.45 * (notes.part == 0)))

    assert level_db(found[0] - voice, voice) < -18


def test_a_shared_partial_is_split_as_the_note_sounded_alone():
    """The lower note has no second partial, as a clarinet has none, so all that lies there is the upper one's."""
    time_s = np.arange(RATE) / RATE
    fade = signal.windows.tukey(RATE, 0.05)
    low = fade * sum(np.sin(2 * np.pi * k * hz(57) * time_s) / k for k in (1, 3, 5, 7))
    high = fade * sum(np.sin(2 * np.pi * k * hz(69) * time_s + 1) / k for k in (1, 2, 3)) / 2
    lower, upper = 0.2 * np.tile(low, 3), 0.2 * np.concatenate([0 * high, high, 0 * high])
    notes = Notes.of([(start, start + 1, 57, 80, 0, 0) for start in range(3)] + [(1, 2, 69, 80, 1, 0)])

    found = split((lower + upper)[:, None], notes, (Part("Clarinet", 71), Part("Flute", 73)))

    assert level_db(found[1, :, 0] - upper, upper) < -20


def test_drums_go_to_their_own_part():
    voice = stems()[0]
    hits_s = np.arange(0.4, 6.8, 0.4)
    strokes = np.zeros(len(voice))
    strokes[(hits_s * RATE).astype(int)] = 0.15
    envelope = signal.lfilter([1], [1, -np.exp(-1 / (0.04 * RATE))], strokes)
    drums = (envelope * np.random.default_rng(0).normal(size=len(voice)))[:, None]
    sung = score().notes[score().notes.part == 0]
    rows = [(*row, 80, 0, 0) for row in zip(sung.start_s, sung.end_s, sung.midi_pitch, strict=True)]
    notes = Notes.of(rows + [(hit_s, hit_s + 0.1, 38, 80, 1, 0) for hit_s in hits_s])

    found = split(voice + drums, notes, (PARTS[0], Part("Drums", is_drums=True)))

    assert level_db(found[1] - drums, drums + 0 * voice) < -6 and level_db(found[0] - voice, voice) < -15


def test_a_span_is_the_same_however_and_by_whomever_it_is_read():
    audio = Audio.of(stems(3).sum(axis=0), RATE)
    whole = PartSeparator(audio, score(3).notes, PARTS, Memo()).split(audio, 0, audio.frames)
    fresh = PartSeparator(audio, score(3).notes, PARTS, Memo())
    spans = [(start, min(start + 2047, audio.frames)) for start in range(audio.frames - 5, 0, -4099)] + [(0, 1)]

    with ThreadPoolExecutor(4) as pool:
        pieces = list(pool.map(lambda span: fresh.split(audio, *span), spans))

    for (start, stop), piece in zip(spans, pieces, strict=True):
        np.testing.assert_array_equal(piece, whole[:, start:stop])


AWKWARD = {
    "silence": lambda mix: 0 * mix,
    "ten samples": lambda mix: mix[9000:9010],
    "clipping": lambda mix: (30 * mix).clip(-1, 1),
    "an offset": lambda mix: mix + 0.5,
    "a hole": lambda mix: mix * (np.abs(np.arange(len(mix)) - 3 * RATE) > RATE)[:, None],
    "very faint": lambda mix: mix * 1e-12,
    "very loud": lambda mix: mix * 1e9,
}
LAYOUTS = {"mono": [1], "a dead channel": [1, 0], "opposed": [1, -1], "eight": [1, 0.5, 0.2, 0, 1, -1, 0.3, 0.3]}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_sound_still_adds_up(name):
    mix = AWKWARD[name](stems().sum(axis=0))

    np.testing.assert_allclose(split(mix, score().notes).sum(axis=0), mix, rtol=0, atol=1e-5 * np.abs(mix).max())


@pytest.mark.parametrize("name", LAYOUTS)
def test_any_layout_of_channels_is_separated(name):
    truths = stems()[:, :, :1] * np.float32(LAYOUTS[name])

    assert level_db(split(truths.sum(axis=0), score().notes)[0] - truths[0], truths[0]) < -18


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "rows",
    [[], [(1, 1.01, -48, 80, 0, 0), (1, 900, 175, 80, 1, 0)], [(500, 501, 60, 80, 0, 0)], [(7.9, 8, 60, 80, 0, 0)]],
)
def test_notes_that_explain_nothing_lose_no_sound(rows):
    mix = stems().sum(axis=0)

    assert level_db(split(mix, Notes.of(rows)).sum(axis=0) - mix, mix) < -100


def test_parts_in_unison_are_told_apart_by_where_they_stand():
    """Each has a solo first. A mask on each channel would leave an error of -8 dB."""
    time_s, fade = np.arange(RATE) / RATE, signal.windows.tukey(RATE, 0.05)
    first, second = (
        0.1 * fade * sum(np.sin(2 * np.pi * k * f0_hz * time_s) / k for k in range(1, 6)) for f0_hz in (440, 441)
    )
    left = np.concatenate([first, 0 * first, first])[:, None] * [1, 0.3]
    right = np.concatenate([0 * second, second, second])[:, None] * [0.3, 1]
    notes = Notes.of([(0, 1, 69, 80, 0, 0), (1, 2, 69, 80, 1, 0), (2, 3, 69, 80, 0, 0), (2, 3, 69, 80, 1, 0)])

    found = split(left + right, notes, (Part("First", 40), Part("Second", 40)))

    assert level_db((found[0] - left)[2 * RATE :], left[2 * RATE :]) < -11


def test_a_fit_from_the_disk_gives_the_same_samples(tmp_path, monkeypatch):
    audio = Audio.of(stems().sum(axis=0), RATE)

    def separated():
        return PartSeparator(audio, score().notes, PARTS, LastingMemo(DiskCache(tmp_path))).split(audio, 0, 3 * RATE)

    fresh = separated()
    monkeypatch.setattr("engine.parts.separator.fit_combs", lambda *_: pytest.fail("it was fitted again"))

    np.testing.assert_array_equal(separated(), fresh)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(8))
def test_any_score_over_any_sound_adds_up(seed):
    random = np.random.default_rng(seed)
    parts = (Part("Drums", is_drums=True), Part("Piano"), Part("Choir", 52), Part("Tuba", 58))
    starts_s = random.uniform(0, 12, random.choice([1, 3, 60]))
    rows = [(s, s + 10 ** random.uniform(-2, 2), random.integers(128), 80, random.integers(4), 0) for s in starts_s]
    loudness = np.repeat(10 ** random.uniform(-8, 0, 20) * random.integers(2, size=20), 8000)
    mix = (random.normal(size=(len(loudness), 1 + seed % 3)) * loudness[:, None]).astype(np.float32)

    found = split(mix, Notes.of([(0, 99, 36, 80, 0, 0), *rows]), parts, 8000)

    assert level_db(found.sum(axis=0) - mix, mix) < -90 and level_db(found, mix) < 3
