import pytest

from engine.text import as_label, decode_text

NAMES = {
    "utf-8": ["Dvořák – 楽譜"],
    "utf-8-sig": ["Flûte"],
    "utf-16": ["ピアノ"],
    "utf-16-be": ["Violão"],
    "cp1252": ["Flûte", "Hörner", "Violão", "Percussão é", "Große Trommel", "Éclair", "Singer’s part", "Canción"],
    "cp932": ["ピアノ", "ヴァイオリン1", "右手", "弦楽器", "Piano 左手", "メロディー", "歌"],
    "cp1251": ["Скрипка", "Фортепиано 1", "бас"],
    "gb18030": ["钢琴", "小提琴"],
    "mac_roman": ["Flûte", "Hörner", "Bässe"],
}


@pytest.mark.parametrize(("encoding", "name"), [(code, name) for code, names in NAMES.items() for name in names])
def test_a_name_is_read_in_the_encoding_that_it_was_written_in(encoding, name):
    assert decode_text(name.encode(encoding)) == name


def test_no_bytes_fail():
    assert all(decode_text(bytes([first, second])) for first in range(128, 254) for second in range(0, 256, 17))


def test_a_label_is_one_short_line():
    assert as_label(" <b>Alto</b>\r\n\0two\u202e ") == "<b>Alto</b> two"
    assert len(as_label("a" * 100_000)) == 200
