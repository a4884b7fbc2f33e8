from dataclasses import replace

import numpy as np
import pytest

from engine.errors import SeccoError
from engine.score.engraving import engrave, manuscript_of
from engine.score.manuscript import note_keys
from engine.score.reader import read_score
from engine.score.score import Notes
from engine.score.verovio_process import VerovioProcess
from tests.engine.score.test_musicxml import document, note
from tests.performing import compose


@pytest.fixture(scope="module")
def verovio():
    yield (process := VerovioProcess())
    process.stop()


def test_a_later_page_has_its_clef_its_words_and_a_head_for_each_note(tmp_path, verovio):
    clef = "<attributes><clef><sign>F</sign><line>4</line></clef></attributes>"
    tied = (note("A", octave=3, inside=f'<tie type="{kind}"/><type>quarter</type>') for kind in ("start", "stop"))
    bar = note("G", octave=2, inside="<type>quarter</type><lyric><text>Gloria</text></lyric>") + "".join(tied)
    (tmp_path / "bass.musicxml").write_text(document(clef + bar, *[bar] * 19))
    score = read_score(tmp_path / "bass.musicxml")
    manuscript = manuscript_of(score)

    page = engrave(manuscript, manuscript.pages[1], (), verovio)

    assert list(page.bars) == [16, 17, 18, 19] and b">Gloria<" in page.svg and b"tspan" not in page.svg
    assert page.keys[~page.is_tied_to].tolist() == note_keys(score)[32:].tolist() and page.is_tied_to.sum() == 4
    np.testing.assert_allclose(page.heads[:2, 1], [page.staff_bottom, page.staff_top], atol=0.1)
    assert all(
        page.bars[bar][0] < x < page.bars[bar][1] for bar, x in zip(page.head_bars, page.heads[:, 0], strict=True)
    )


def test_a_file_with_no_note_values_or_clefs_gets_a_clef_that_suits_its_notes(tmp_path, verovio):
    (tmp_path / "bare.musicxml").write_text(document(note("G", octave=2) * 4))
    manuscript = manuscript_of(read_score(tmp_path / "bare.musicxml"))

    page = engrave(manuscript, manuscript.pages[0], (), verovio)

    np.testing.assert_allclose(page.heads[:, 1], [page.staff_bottom] * 4, atol=0.1)


def test_drums_stand_on_their_staff(demo, verovio):
    manuscript = manuscript_of(read_score(demo[1]))

    page = engrave(manuscript, manuscript.pages[0], (0, 1, 2), verovio)

    assert page.staff_top - 0.6 < page.heads[:, 1].min() < page.heads[:, 1].max() < page.staff_bottom


def test_a_midi_score_is_engraved_plainly_without_its_hidden_parts(verovio):
    score = compose(bars=3)
    manuscript = manuscript_of(score)

    whole, flute = (engrave(manuscript, manuscript.pages[0], hidden, verovio) for hidden in ((), (1,)))

    assert sorted(whole.keys) == list(range(len(score.notes)))
    assert flute.keys.tolist() == np.flatnonzero(score.notes.part == 0).tolist()
    assert (np.diff(flute.heads[:, 0]) > 0).all() and flute.staff_bottom - flute.staff_top == pytest.approx(4)


def test_loose_playing_is_rounded_to_values_that_fill_each_bar():
    starts_s = np.array([0, 1 / 6, 2 / 6, 0.5, 0.875, 1, 2.5]) + np.random.default_rng(0).uniform(0, 0.015, 7)
    rows = [(start_s, end_s - 0.02, 70, 80, 0, 0) for start_s, end_s in zip(starts_s, [*starts_s[1:], 4], strict=True)]
    manuscript = manuscript_of(replace(compose(bars=2), notes=Notes.of(rows)))

    bars = manuscript.excerpt(manuscript.pages[0], (1,)).iter("measure")

    assert [[int(length.text) for length in bar.iter("duration")] for bar in bars] == [
        [32, 32, 32, 72, 24, 192],
        [96, 288],
    ]


def test_a_process_that_dies_costs_one_page(verovio):
    manuscript = manuscript_of(compose(bars=1))
    engrave(manuscript, range(1), (), verovio)
    verovio._child.kill()

    with pytest.raises(SeccoError, match="cannot be engraved"):
        engrave(manuscript, range(1), (), verovio)
    assert len(engrave(manuscript, range(1), (), verovio).keys)
