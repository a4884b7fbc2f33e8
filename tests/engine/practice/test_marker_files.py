import pytest

from engine.errors import FileError
from engine.practice.edits import Marker
from engine.practice.marker_files import read_labels, write_labels

MARKERS = (Marker(0.5, "Einsatz, für „alle“"), Marker(2.25, "12", 9.0), Marker(10.0, "=coda"), Marker(11.0, ""))


@pytest.mark.parametrize("name", ["labels.txt", "labels.csv"])
def test_labels_come_back_as_they_were_written(tmp_path, name):
    write_labels(tmp_path / name, MARKERS)

    assert read_labels(tmp_path / name) == MARKERS


@pytest.mark.parametrize(
    ("name", "content", "markers"),
    [
        ("comma.txt", b"1,5\t3,0\tStr\xf6phe\r\n\\\t100.0\t900.0\r\n", [Marker(1.5, "Ströphe", 3.0)]),
        ("spaces.lab", b"0.0 4.5 first verse\n", [Marker(0.0, "first verse", 4.5)]),
        ("instants.csv", b"1.25,bar 2\n2.5,3\n", [Marker(1.25, "bar 2"), Marker(2.5, "3")]),
    ],
)
def test_other_programs_labels_are_read(tmp_path, name, content, markers):
    (tmp_path / name).write_bytes(content)

    assert list(read_labels(tmp_path / name)) == markers


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Dear choir\n", "holds no labels"),
        ("1\t2\ta\nchorus\n", "line 2"),
        ("5\t2\ta\n", "line 1.*end"),
        ("1e999\ta", "line 1"),
    ],
)
def test_a_file_that_is_no_labels_is_refused_with_its_line(tmp_path, content, cause):
    (tmp_path / "notes.txt").write_text(content)

    with pytest.raises(FileError, match=f"notes.txt.*{cause}"):
        read_labels(tmp_path / "notes.txt")
