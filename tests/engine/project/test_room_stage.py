"""One stem's room."""

import numpy as np
import pytest

import secco
from engine.project.render import render_stems, render_whole
from engine.room.edits import MadeRoom
from tests.ensemble import RATE, score, song_of, stems, with_setting
from tests.measuring import level_db

DRY, WET = stems(2), stems(2, t60_s=1.2)
MIX = WET.sum(axis=0)
REVERBS = (WET - DRY)[0], (WET - DRY)[1:].sum(axis=0)


def treated(stem, **edits):
    song = song_of(MIX, score(2))
    return song.with_edits(song.edits.with_room(only=stem, **edits))


def share_left(result, reverb):
    return np.sum((result - DRY.sum(axis=0)) * reverb) / np.sum(reverb**2)


@pytest.mark.parametrize("part", [0, 1])
def test_one_part_is_dried_and_the_other_keeps_its_reverb(part):
    result = render_whole(treated(f"score {part}", amount=1.0, treat_as_reverberant=True)).samples()

    own, other = (share_left(result, REVERBS[which]) - share_left(MIX, REVERBS[which]) for which in (part, 1 - part))
    assert own < -0.15 and abs(other) < 0.05


@pytest.mark.parametrize("edits", [{"amount": 1.0, "treat_as_reverberant": True}, {"made_room": MadeRoom(0.5)}])
def test_a_muted_stem_takes_all_that_was_done_to_its_room_with_it(edits):
    song, plain = treated("score 0", **edits), treated(None)

    karaoke, wanted = (render_whole(with_setting(each, "Voice", mute=True)).samples() for each in (song, plain))

    assert level_db(karaoke - wanted, wanted) < -100
    whole = render_whole(song).samples()
    assert level_db(whole - MIX, MIX) > -30
    assert level_db(sum(stem.samples() for stem in render_stems(song).values()) - whole, whole) < -100


def test_a_stem_that_is_not_there_is_refused_with_those_that_are():
    with pytest.raises(secco.SeccoError, match="voice, backing"):
        secco.dereverb(secco.Sound(MIX, RATE), only="drums")
