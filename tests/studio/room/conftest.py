import pytest

from tests.studio.room.halls import RATE, in_hall, syllables


@pytest.fixture
def open_room(make_editor):
    from studio.room.tool import RoomTool

    def open_samples(samples):
        editor = make_editor(tools=[RoomTool])
        editor.open_samples(samples, RATE)
        editor.room = editor.tool("Room")
        return editor

    return open_samples


@pytest.fixture
def hall(open_room):
    return open_room(in_hall(syllables()))
