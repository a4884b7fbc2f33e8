import io
import zipfile
from dataclasses import replace

import pytest

from engine.errors import FileError
from engine.score.reader import looks_like_score, read_score
from engine.score.score import Bar, Part
from tests.mutating import mutations


def note(step="C", duration=2, inside="", octave=4):
    pitch = f"<pitch><step>{step}</step><octave>{octave}</octave></pitch>"
    return f"<note>{inside}{pitch}<duration>{duration}</duration></note>"


def words(text):
    return f"<direction><direction-type><words>{text}</words></direction-type></direction>"


def ending(number):
    return f'<barline location="left"><ending type="start" number="{number}"/></barline>'


DIVISIONS = "<attributes><divisions>2</divisions></attributes>"
OPEN = '<barline location="left"><repeat direction="forward"/></barline>'
CLOSE = '<barline><repeat direction="backward"/></barline>'
THRICE = CLOSE.replace("/>", ' times="3"/>')
DA_CAPO, FINE = '<sound dacapo="yes"/>', '<sound fine="yes"/>'
SEGNO, DAL_SEGNO = '<sound segno="s"/>', '<sound dalsegno="s"/>'
CODA, TO_CODA = '<sound coda="c"/>', '<sound tocoda="c"/>'
CODA_SIGN = "<direction><direction-type><coda/></direction-type></direction>"


def document(*measures, entry="<part-name>Oboe</part-name>", prologue="", first=1):
    body = "".join(f'<measure number="{n}">{DIVISIONS}{inside}</measure>' for n, inside in enumerate(measures, first))
    listing = f'<part-list><score-part id="P">{entry}</score-part></part-list>'
    return f'{prologue}<score-partwise>{listing}<part id="P">{body}</part></score-partwise>'


def zipped(members, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return packed.getvalue()


@pytest.fixture
def read(tmp_path):
    def read_content(content):
        (tmp_path / "piece.xml").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_score(tmp_path / "piece.xml")

    return read_content


def rows(score):
    notes = score.notes
    return list(zip(notes.start_s.tolist(), notes.end_s.tolist(), notes.midi_pitch.tolist(), strict=True))


@pytest.mark.parametrize(
    ("signs", "played"),
    [
        (["", OPEN, CLOSE, ""], "123234"),
        ([CLOSE, "", THRICE], "11232323"),
        (["", ending("1") + CLOSE, ending("2"), CLOSE], "121344"),
        (["", ending("1"), CLOSE, ending("2"), ""], "123145"),
        (["", ending("1, 2") + CLOSE, ending("3")], "121213"),
        (["", ending("1") + CLOSE, ending("2") + CLOSE, ending("3")], "121314"),
        (["", ending("1") + CLOSE, ""], "1213"),
        (["", ending("1") + CLOSE, ending("2"), OPEN, ending("1") + CLOSE, ending("2")], "12134546"),
        (["", ending("1") + CLOSE, OPEN + ending("2"), CLOSE], "1213434"),
        (["", ending("1") + CLOSE, ending("2"), ending("1") + CLOSE, ending("2")], "121345"),
        ([CLOSE + FINE, OPEN + CLOSE + DA_CAPO], "11221"),
        (["", ending("1") + CLOSE, ending("2") + FINE, DA_CAPO], "1213413"),
        (["", SEGNO, TO_CODA, DAL_SEGNO, CODA + OPEN + CLOSE], "12342355"),
        ([words("Fine"), words("D.C. al Fine")], "121"),
        ([CODA_SIGN, words("D.C. al Coda"), CODA_SIGN], "1213"),
        ([DA_CAPO, DAL_SEGNO], "112"),
    ],
)
def test_bars_are_played_in_the_order_that_the_signs_ask_for(read, signs, played):
    score = read(document(*(note() + sign for sign in signs)))
    assert "".join(str(bar.number) for bar in score.bars) == played
    assert score.notes.start_s.tolist() == [0.5 * index for index in range(len(played))]


def test_a_repeat_takes_up_the_tempo_written_for_its_first_bar(read):
    dotted = "<beat-unit>quarter</beat-unit><beat-unit-dot/><per-minute>c. 20</per-minute>"
    slower = f"<direction><direction-type><metronome>{dotted}</metronome></direction-type></direction>"
    score = read(document('<sound tempo="60"/>' + note(), OPEN + note(), slower + note() + CLOSE))
    assert score.notes.end_s.tolist() == [1, 2, 4, 5, 7]


def test_ties_chords_graces_and_cues(read):
    first = note("C", 2, '<tie type="start"/>') + note("E", 2, "<chord/>")
    second = note("C", 2, '<tie type="stop"/>') + note("D", 2, "<cue/>") + note("A", 0, "<grace/>") + note("G")
    assert rows(read(document(first, second))) == [(0, 0.5, 64), (0, 1, 60), (1.4375, 1.5, 69), (1.5, 2, 67)]


def test_staves_sound_together_at_their_transposed_pitch(read):
    down = "<attributes><transpose><chromatic>-2</chromatic><octave-change>-1</octave-change></transpose></attributes>"
    score = read(document(down + note() + "<backup><duration>2</duration></backup>" + note("E", 2, "<staff>2</staff>")))
    assert (rows(score), score.notes.staff.tolist()) == ([(0, 0.5, 46), (0, 0.5, 50)], [0, 1])


def test_an_upbeat_keeps_its_number_and_counts_its_beats_from_the_end(read):
    three_four = "<attributes><time><beats>3</beats><beat-type>4</beat-type></time></attributes>"
    score = read(document(three_four + note(duration=3), note(duration=6), first=0))
    assert score.bars == (Bar(0, 0, (0.25,)), Bar(1, 0.75, (0.75, 1.25, 1.75)))


def test_an_unpitched_part_is_drums(read):
    entry = '<midi-instrument id="kick"><midi-unpitched>37</midi-unpitched></midi-instrument>'
    score = read(document('<note><unpitched/><duration>2</duration><instrument id="kick"/></note>', entry=entry))
    assert (score.parts, rows(score)) == ((Part("Drums", 0, True),), [(0, 0.5, 36)])


@pytest.mark.parametrize(
    ("name", "inside", "program"),
    [
        ("Alto II", "", 53),
        ("Melody", "<lyric><text>la</text></lyric>", 53),
        ("Alto Saxophone", "", 65),
        ("Violoncello", "", 42),
        ("Bassoon", "", 70),
        ("Piano", "<staff>2</staff><lyric/>", 0),
    ],
)
def test_a_part_with_no_program_gets_one_from_its_name_or_its_words(read, name, inside, program):
    assert read(document(note(inside=inside), entry=f"<part-name>{name}</part-name>")).parts == (Part(name, program),)


def test_timewise_and_zipped_scores_read_like_the_plain_one(read, tmp_path):
    plain = document(note(), note("D"))
    measures = "".join(
        f'<measure number="{number}"><part id="P">{DIVISIONS}{note(step)}</part></measure>'
        for number, step in enumerate("CD", 1)
    )
    listing = plain[plain.index("<part-list>") : plain.index('<part id="P">')]
    index = '<container><rootfiles><rootfile full-path="b.xml"/></rootfiles></container>'
    for content in (
        f"<score-timewise>{listing}{measures}</score-timewise>",
        zipped({"a.xml": "<other/>", "META-INF/container.xml": index, "b.xml": plain}),
        zipped({"only.musicxml": plain}),
    ):
        assert replace(read(plain), source=None) == replace(read(content), source=None)
        assert looks_like_score(tmp_path / "piece.xml")


@pytest.mark.parametrize(
    ("encoding", "declared"), [("shift_jis", "Shift_JIS"), ("utf-16", "UTF-16"), ("utf-8", "UTF-16")]
)
def test_names_survive_any_encoding(read, encoding, declared):
    prologue = f'\n<?xml version="1.0" encoding="{declared}"?><!DOCTYPE score-partwise SYSTEM "absent.dtd">'
    text = document(note(), entry="<part-name>笛 &eacute; &lt;b&gt;</part-name>", prologue=prologue)
    assert read(text.encode(encoding)).parts[0].name == "笛 é <b>"


def test_no_entity_is_loaded_from_another_file(read, tmp_path):
    (tmp_path / "other.dtd").write_text('<!ENTITY name "private">')
    address = (tmp_path / "other.dtd").as_uri()
    for doctype in (f'[<!ENTITY name SYSTEM "{address}">]', f'SYSTEM "{address}"', '[<!ENTITY name "swelling">]'):
        with pytest.raises(FileError, match="entit"):
            read(document(note(), entry="<part-name>&name;</part-name>", prologue=f"<!DOCTYPE a {doctype}>"))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: zipped({"a.xml": bytes(51 * 2**20)}), "unpacks to 51 MB; the limit for a score is 50 MB"),
        (lambda: zipped({"a.xml": document(note())}, zipfile.ZIP_BZIP2), "is packed in a way"),
        (lambda: zipped({"a.txt": "words"}), "no MusicXML in it"),
        (lambda: document(note() * 200_001), "more than 200,000 notes"),
        (lambda: document(note() * 100 + THRICE.replace("3", "50000")), "more than 200,000 notes"),
        (lambda: document(note() + THRICE.replace("3", "99999999")), "more than 400,000 bars"),
        (lambda: document(note(duration=50_000)), "the limit for a score is 3 hours"),
        (lambda: document(note(duration=43_201)), "lasts 3.01 hours"),
        (lambda: document(note(duration=20_000) + THRICE), "lasts 4.17 hours"),
        (lambda: document(note())[:-9], "incomplete XML"),
    ],
)
def test_a_score_outside_the_limits_is_refused(read, make, cause):
    with pytest.raises(FileError, match=rf"piece\.xml: .*{cause}"):
        read(make())


@pytest.mark.parametrize("pack", [str.encode, lambda text: zipped({"a.xml": text})], ids=["plain", "zipped"])
def test_a_damaged_file_gives_a_sound_score_or_a_refusal(read, pack):
    metre = "<attributes><time><beats>3+2</beats><beat-type>8</beat-type></time></attributes>"
    opening = metre + '<sound tempo="90" dynamics="80"/>' + note("D", 0, "<grace/>") + note(inside="<staff>2</staff>")
    content = pack(document(opening, ending("1") + note() + THRICE, ending("2") + note() + DA_CAPO))
    for damaged in mutations(content, 400):
        try:
            notes = read(damaged).notes
        except FileError:
            continue
        assert (notes.start_s >= 0).all() and (notes.end_s > notes.start_s).all() and notes.end_s.max() < 10_801
