import numpy as np
import pytest

from engine.errors import FileError
from engine.tables import read_table, write_table
from engine.voice.editing.shift_curve import read_curve
from engine.voice.exports import read_contour
from tests.mutating import mutations

PLAIN = "time_s,cents\n0,0\n0.5,-35.5\n1.125,1200\n"
COLUMNS = ("time_s", "cents")
SPELLINGS = {
    "Windows line ends": PLAIN.replace("\n", "\r\n"),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", " | "),
    "aligned with spaces": PLAIN.replace(",", "    "),
    "semicolons": PLAIN.replace(",", ";"),
    "German": "sep=;\ntime_s;cents\n0;0\n0,5;-35,5\n1,125;1.200\n",
    "French": "time_s;cents\n0;0\n0,5;−35,5\n1,125;1\u202f200,0\n",
    "quoted decimal commas": '"time_s","cents"\n0,0\n"0,5","-35,5"\n"1,125",1200\n',
    "thousands": 'time_s,cents\n0,0\n.5,-3.55E1\n1.125,"+1,200"\n',
    "title and empty rows": "Verse 2 (time_s, cents)\n,,\n\n" + PLAIN.replace("\n", ",\n\n,\n"),
    "other case and order": "Note,CENTS,Time (s)\nfirst,0,0\n,-35.5,0.5\nlast,1200,1.125",
    "units": "time_s,cents\n(s),(cents)\n0 s,0 cents\n0.5s,-35.5\n1.125,1200\n",
    "comments": "# time_s cents\n0 0\n# the chorus\n0.5 -35.5\n1.125 1200\n",
}


@pytest.fixture
def read(tmp_path):
    def read_bytes(content, **options):
        (tmp_path / "curve.csv").write_bytes(content)
        table = read_table(tmp_path / "curve.csv", COLUMNS, **options)
        return {name: values.tolist() for name, values in table.items()}

    return read_bytes


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling_gives_the_same_numbers(read, text):
    assert read(text.encode()) == {"time_s": [0, 0.5, 1.125], "cents": [0, -35.5, 1200]}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp932"])
def test_every_encoding_gives_the_same_numbers(read, encoding):
    assert read(f"Première 歌\n{PLAIN}".encode(encoding, "replace")) == read(PLAIN.encode())


def test_an_optional_column_is_read_if_it_is_there(read):
    table = read(b"time_s,cents,Voiced\n0,1,TRUE\n1,2,no\n", optional=("voiced", "confidence"))
    assert table == {"time_s": [0, 1], "cents": [1, 2], "voiced": [1, 0]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time_s;cents\n0;0\n1;1,200\n", "line 3: 1,200 can be read in two ways; write 1200 or 1.2000"),
        ("time_s;cents\n1;1.200\n", "line 2: 1.200 can be read in two ways"),
        ("time_s,cents\n0,5,100\n", "line 2: 3 values stand under 2 columns; if it has decimal commas"),
        ("time_s,cents\n\n0,NaN\n", 'line 3: cents is "NaN"'),
        ("time_s,cents\n0,\n", "line 2: cents is empty"),
        ("time_s,cents\n#DIV/0!,1\n", 'line 2: time_s is "#DIV/0!"'),
        ("time_s,cents\n500 ms,1\n", 'line 2: time_s is "500 ms"'),
        ("time_s,cents\nms,cents\n500,1\n", 'line 2: time_s is "ms"'),
        ("Title\ntime_s,semitones\n0,1\n", "line 2: the header has no column cents"),
        ("time_s,cents,cents\n0,1,2\n", "line 1: two columns are named cents"),
        ("time_s,cents\n1,50\n\n5,0\n3,3\n", "line 5: time_s is 3 after 5"),
        ("0,0\n1,100\n", "has no header"),
        ("time_s,cents\n", "has no rows"),
        ("PK\x03\x04", "is a workbook"),
    ],
)
def test_what_is_doubtful_is_refused_with_its_line_and_cause(read, text, cause):
    with pytest.raises(FileError) as refusal:
        read(text.encode())
    assert f"curve.csv: {cause}" in str(refusal.value)


@pytest.mark.parametrize("rest", ["", "nan", "NaN", "NA", "--undefined--", "#N/A", "None", "0", "-1"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "   "])
def test_a_pitch_with_no_value_is_a_rest(tmp_path, rest, separator):
    (tmp_path / "f0.txt").write_text(f"Time_s,F0_Hz\n0.01,{rest}\n0.02,220.5\n0.03,{rest}\n".replace(",", separator))
    assert [values.tolist() for values in read_contour(tmp_path / "f0.txt")] == [[0.01, 0.02, 0.03], [0, 220.5, 0]]


def test_with_no_voiced_flag_the_pitch_decides(tmp_path):
    (tmp_path / "f0.csv").write_text("time_s,f0_hz,voiced\ns,,\n0,,\n1,220,\n2,220,False\n")
    assert read_contour(tmp_path / "f0.csv")[1].tolist() == [0, 220, 0]


def test_times_with_the_other_decimal_mark_do_not_pass_in_silence(tmp_path):
    (tmp_path / "curve.csv").write_text("time_s;cents\n1.250;50,5\n2.500;50,5\n")
    assert "from 1250 to 2500 s" in read_curve(tmp_path / "curve.csv").notices(60)[0]


def test_a_table_past_the_limit_is_refused_by_its_size(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(201 * 2**20)
    with pytest.raises(FileError, match="the limit for a table is 200 MB"):
        read_table(tmp_path / "huge.csv", COLUMNS)


def test_what_is_written_reads_back(tmp_path):
    time_s = 10_000 + np.arange(5000) / 1000
    write_table(tmp_path / "out.csv", {"time_s": time_s, "cents": time_s > 10_001})
    table = read_table(tmp_path / "out.csv", COLUMNS)
    np.testing.assert_allclose([table["time_s"], table["cents"]], [time_s, time_s > 10_001], rtol=0, atol=1e-9)


def test_text_stays_text_in_its_cell(tmp_path):
    write_table(tmp_path / "out.csv", {"part": ["=1+1", 'Flûte, "solo"'], "gain_db": [-3, -1e-9]})
    assert (tmp_path / "out.csv").read_bytes().decode() == 'part,gain_db\n\'=1+1,-3\n"Flûte, ""solo""",0\n'


@pytest.mark.parametrize("content", [PLAIN.encode(), SPELLINGS["French"].encode(), PLAIN.encode("utf-16")])
def test_a_damaged_table_gives_finite_numbers_or_a_refusal(read, content):
    for damaged in mutations(content, 300):
        try:
            assert np.isfinite(list(read(damaged).values())).all()
        except FileError as refusal:
            assert "codec" not in refusal.cause
