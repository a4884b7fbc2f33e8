import pytest

from tests.studio.score.pieces import RATE, duet, performance, saved


@pytest.fixture
def open_duet(make_editor, tmp_path):
    from studio.score.tool import ScoreTool

    def open_both(samples, score=None):
        editor = make_editor(tools=[ScoreTool])
        editor.open_samples(samples, RATE)
        editor.open(saved(score or duet(), tmp_path / "duet.mid"))
        editor.score = editor.tool("Score")
        return editor

    return open_both


@pytest.fixture
def lined_up(open_duet):
    return open_duet(performance())
