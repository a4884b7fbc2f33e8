"""The signs of MusicXML and MIDI that change the order or the sound of the notes."""

import numpy as np
import pytest

from engine.score.events import CONTROL, KEY, LYRIC, MARKER
from engine.score.reader import read_score
from engine.score.score import ARPEGGIO, FERMATA, RESTRUCK
from engine.score.sounding import as_sounded
from engine.score.voices import single_lines, with_voices_apart, with_voices_joined
from tests.engine.score.test_musicxml import CLOSE, CODA, DA_CAPO, FINE, OPEN, TO_CODA, document, note, words

BACK = "<backup><duration>2</duration></backup>"
NAMES = dict(zip((60, 62, 64, 65, 67, 69, 71), "CDEFGAB", strict=True))


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "score.musicxml").write_text(text, "utf-8")
        return read_score(tmp_path / "score.musicxml")

    return read


def signed(step, sign, inside=""):
    return note(step, inside=f"{inside}<notations>{sign}</notations>")


def tune(score):
    return "".join(NAMES[pitch] for pitch in score.notes.midi_pitch)


@pytest.mark.parametrize(
    ("bars", "played"),
    [
        ([note("C"), '<sound forward-repeat="yes"/>' + note("D"), note("E") + CLOSE], "CDEDE"),
        ([OPEN + note("C") + TO_CODA, note("D") + CLOSE, CODA + note("E")], "CDCE"),
        ([OPEN + note("C") + TO_CODA, note("D") + CLOSE, note("F") + DA_CAPO, CODA + note("E")], "CDCDFCE"),
        ([OPEN + note("C").replace("<note>", '<note time-only="2">'), note("D") + CLOSE], "DCD"),
        ([note("C") + '<sound dacapo="yes" time-only="1, 2"/>', note("D")], "CCCD"),
    ],
)
def test_the_order_of_playing(read, bars, played):
    assert tune(read(document(*bars))) == played


@pytest.mark.parametrize(
    ("bars", "played"),
    [
        ([note("C"), note("D"), note("E") + FINE, note("F") + DA_CAPO], "CDEFE"),
        ([note("C"), note("D"), note("E"), note("F") + CLOSE], "CDEFEF"),
        ([note("C"), note("D") + FINE, note("E"), note("F") + DA_CAPO], "CDEFCD"),
        ([note("C"), note("D"), words("Trio") + note("E"), note("F") + DA_CAPO], "CDEFCDEF"),
    ],
)
def test_a_second_movement_goes_back_to_its_own_start_but_a_trio_to_its_minuet(read, bars, played):
    renumbered = document(*bars).replace('number="3"', 'number="1"').replace('number="4"', 'number="2"')

    assert tune(read(renumbered)) == played


def test_each_staff_has_a_time_signature_of_its_own(read):
    times = "".join(f'<time number="{n}"><beats>4</beats><beat-type>4</beat-type></time>' for n in (1, 2))
    rest = '<note><rest measure="yes"/><duration>8</duration></note>'

    assert read(document(f"<attributes>{times}</attributes>" + note(duration=8), rest, note(duration=8))).seconds == 6


def test_a_tablature_adds_no_note_and_a_doubling_adds_one(read):
    tablature = '<attributes><staff-details number="2"><staff-type>alternate</staff-type></staff-details></attributes>'
    doubled = "<attributes><transpose><chromatic>0</chromatic><double/></transpose></attributes>"

    assert len(read(document(tablature + note() + BACK + note(inside="<staff>2</staff>"))).notes) == 1
    assert read(document(doubled + note())).notes.midi_pitch.tolist() == [48, 60]


def test_many_segnos_are_each_taken_once(read):
    assert len(read(document(*[note() + '<sound segno="s" dalsegno="s"/>'] * 3000)).notes) == 6000


def test_ornaments_are_expected_in_the_sound(read):
    key = "<attributes><key><fifths>1</fifths></key></attributes>"
    shaken = (
        signed(step, f'<ornaments><tremolo type="{kind}">3</tremolo></ornaments>')
        for step, kind in (("C", "start"), ("G", "stop"))
    )
    rolled = signed("D", "<arpeggiate/><fermata/>") + note("A", inside="<chord/>")
    score = read(document(key + signed("E", "<ornaments><trill-mark/></ornaments>"), "".join(shaken), rolled))

    heard, written = as_sounded(score)

    rows = np.column_stack([heard.notes.start_s, heard.notes.end_s, heard.notes.midi_pitch]).tolist()
    assert rows == [[0, 0.5, 64], [0, 0.5, 66], [0.5, 1.5, 60], [0.5, 1.5, 67], [1.5, 2, 62], [1.5, 2, 69]]
    assert written.tolist() == [0, 0, 1, 2, 3, 4]
    assert score.notes.marks.tolist() == [RESTRUCK] * 3 + [ARPEGGIO | FERMATA] * 2


def test_the_pedal_holds_notes_until_it_changes(read):
    down, change, up = (
        f'<direction><direction-type><pedal type="{kind}"/></direction-type></direction>'
        for kind in ("start", "change", "stop")
    )
    score = read(document(down + note("C") + note("E"), change + note("D") + note("F") + up, note("G"), note("A")))

    assert as_sounded(score)[0].notes.end_s.tolist() == [1, 1, 2, 2, 2.5, 3]
    assert score.notes.end_s.tolist() == [0.5, 1, 1.5, 2, 2.5, 3]
    assert set(score.events.kind) == {CONTROL}


def test_each_pass_has_its_verse_and_the_key_and_letters_are_kept(read):
    verses = "".join(f"<lyric><text>{text}</text></lyric>" for text in ("one", "two"))
    head = "<attributes><key><fifths>-2</fifths></key></attributes>"
    head += "<direction><direction-type><rehearsal>A</rehearsal></direction-type></direction>"

    rows = read(document(head + note(), OPEN + note(inside=verses) + CLOSE)).events.rows()

    assert rows == [(0, -1, KEY, b"\xfe\0"), (0, -1, MARKER, b"A"), (0.5, 0, LYRIC, b"one "), (1, 0, LYRIC, b"two ")]


@pytest.mark.parametrize("lower", [BACK + note("{}", inside="<voice>2</voice>"), note("{}", inside="<chord/>")])
def test_two_voices_on_a_staff_become_two_parts_and_one_again(read, lower):
    bars = (note(upper) + lower.format(under) for upper, under in ("GE", "AF", "BD", "GC"))
    score = read(document(*bars, entry="<part-name>Soprano Alto</part-name>"))

    apart = with_voices_apart(score)

    assert [part.name for part in apart.parts] == ["Soprano", "Alto"]
    assert apart.notes.midi_pitch[apart.notes.part == 1].tolist() == [64, 65, 62, 60]
    assert (single_lines(score), single_lines(apart)) == ((), (0, 1))
    assert with_voices_joined(apart) == score
