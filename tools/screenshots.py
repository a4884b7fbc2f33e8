"""Make the manual's pictures from the demo song: `xvfb-run -a python -m tools.screenshots`."""

import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from studio.folders import prepare_libraries

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def main() -> None:
    from PySide6.QtCore import QPoint, Qt
    from PySide6.QtGui import QCursor, QImage
    from PySide6.QtTest import QTest

    from engine.mixer.strips import with_strip
    from engine.project.stem_sources import stems_of
    from engine.voice.expression import Bend, Glide, NoteEdit, Vibrato
    from studio.launch import start_application
    from studio.window.window import Window

    application, window = start_application(), Window()
    bench, tools = window.bench, {tool.name: tool for tool in window.side.tools}
    document, view = bench.document, bench.canvas.view
    window.show()
    QCursor.setPos(0, 0)

    def settle() -> None:
        calm_since = time.monotonic()
        while time.monotonic() - calm_since < 0.6:
            application.processEvents()
            time.sleep(0.01)
            if not bench.jobs.is_idle:
                calm_since = time.monotonic()

    def take(name: str) -> None:
        settle()
        picture = window.grab().toImage().convertToFormat(QImage.Format.Format_RGB888)
        picture.save(str(IMAGES / f"{name}.png"), quality=0)

    IMAGES.mkdir(exist_ok=True)
    take("welcome")
    window.open_save.open_demo()
    settle()
    score = document.edits.score.score
    document.commit("Remove the score", document.edits.with_new_score(None))
    bench.player.seek(9)
    document.commit("Amount", document.edits.with_room(curve=((8.0, 0.0), (10.0, 1.0), (17.0, 1.0), (20.0, -0.5))))
    take("room")

    document.history.undo()
    window.side.open(tools["Voice"])
    settle()
    melody = document.song.melody
    assert melody is not None
    shapes = {
        6.3: NoteEdit(glide=Glide(length_s=0.3)),
        7.3: NoteEdit(fall=Bend(cents=-250, length_s=0.3)),
        9.6: NoteEdit(shift_cents=200, vibrato=Vibrato(start_position=0.1, depth_cents=55)),
        11.5: NoteEdit(shift_cents=42),
    }
    notes = tuple(
        replace(note, edit=next((edit for at_s, edit in shapes.items() if note.start_s < at_s < note.end_s), note.edit))
        for note in melody.notes
    )
    document.commit("Shape", document.edits.with_voice(melody=replace(melody, notes=notes)))
    view.show_times(5.3, 13.2)
    view.show_pitches(59.5, 77)
    bench.player.seek(8.2)
    settle()
    QTest.mouseClick(bench.canvas.roll, Qt.MouseButton.LeftButton, pos=QPoint(round(view.x(9.6)), round(view.y(74))))
    take("voice")

    document.history.undo()
    document.commit("Open a score", document.edits.with_new_score(score))
    window.side.open(tools["Score"])
    view.show_times(0, 22)
    view.show_pitches(33, 78)
    take("score")

    window.side.open(tools["Mix"])
    mix = document.edits.mix
    voice, keys, bass, *_ = stems_of(document.edits)
    mix = with_strip(with_strip(with_strip(mix, voice, gain_db=3.0), keys, pan=-0.4), bass, mute=True)
    document.commit("Balance", replace(document.edits, mix=mix))
    take("mix")
    window.shut_down()


if __name__ == "__main__":
    prepare_libraries()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        os.environ["SECCO_HOME"] = home
        main()
