import numpy as np
import pytest

import secco
from tests.engine.voice.editing.takes import hertz
from tests.engine.voice.test_duet import LOWER, UPPER, duet, pitches
from tests.measuring import power_near
from tests.studio.voice.singer import RATE, Singer, during


def test_a_click_picks_the_singer_and_the_other_is_edited_alone_and_saved(make_editor, tmp_path):
    singer = Singer(make_editor, duet())
    editor = singer.editor
    singer.keys("C")
    singer.press("Singer pointer")

    singer.drag((1.15, 57))

    assert pitches(singer.melody) == pytest.approx(LOWER, abs=0.3)
    assert singer.steps == ["Follow a singer"]
    np.testing.assert_array_equal(singer.heard(), singer.original)

    singer.keys("S")
    singer.pick("Line", "Second singer")
    editor.drag((1.15, 60), (1.15, 64))

    heard = singer.heard()
    before, after = (
        [power_near(during(each, 1.0, 1.35), RATE, hertz(pitch)) for pitch in (57, 60, 64)]
        for each in (singer.original, heard)
    )
    assert 10 * np.log10(after[0] / before[0]) == pytest.approx(0, abs=3)
    assert after[1] < 0.05 * before[1] and after[2] > 0.5 * before[1]
    editor.files.append(tmp_path / "duet.secco")
    editor.keys("Ctrl+S")
    editor.settle()
    np.testing.assert_array_equal(secco.render(tmp_path / "duet.secco").read(), heard)

    singer.keys("C")
    singer.menu("Swap the singers")
    assert pitches(singer.melody) == pytest.approx(UPPER, abs=0.3)
    assert [round(note.edit.shift_cents, -2) for note in singer.melody.notes] == [0, 400, 0, 0, 0]
