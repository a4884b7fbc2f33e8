"""Hearing a note as it is edited, and doing ahead what that will need."""

from functools import partial

from PySide6.QtCore import QObject, QTimer

from engine.progress import Progress
from engine.project.lines import Line, lines_of
from engine.project.song import Song
from studio.document import Span
from studio.workbench import Workbench

MARGIN_S = 0.06  # a voice starts before its note and ends after it
TAIL_S = 0.25  # lets a single hearing start late, and still end before it comes round again
LONGEST_ONCE_S = 3.0
WARM_AFTER_MS = 80
WARMED_NOTES = 8


class Audition(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench
        self.is_wanted = True
        self._is_sounding = False
        self._line = lines_of(bench.document.edits)[0]
        self._to_warm: tuple[int, ...] = ()
        self._ending = QTimer(self, singleShot=True)
        self._ending.timeout.connect(self.stop)
        self._warming = QTimer(self, singleShot=True, interval=WARM_AFTER_MS)
        self._warming.timeout.connect(self._start_warming)

    def hold(self, span: Span) -> None:
        """Go round this span until `stop`."""
        self._ending.stop()
        if self.is_wanted:
            self._is_sounding = True
            self._bench.player.audition((span[0] - MARGIN_S, span[1] + MARGIN_S))

    def once(self, span: Span) -> None:
        length_s = min(span[1] - span[0], LONGEST_ONCE_S) + TAIL_S
        self.hold((span[0], span[0] + length_s))
        self._ending.start(round(1000 * length_s))

    def stop(self) -> None:
        if self._is_sounding:
            self._is_sounding = False
            self._bench.player.audition(None)

    def warm(self, line: Line, indices: tuple[int, ...]) -> None:
        """These notes may be edited next. Nothing is done for one that the pointer only passes over."""
        self._line, self._to_warm = line, indices[:WARMED_NOTES]
        self._warming.start()

    def _start_warming(self) -> None:
        song = self._bench.document.song
        melody = self._line.melody(song)
        if indices := [index for index in self._to_warm if melody and index < len(melody.notes)]:
            self._bench.jobs.start("warm notes", partial(_warm, song, self._line, indices))


def _warm(song: Song, line: Line, indices: list[int], progress: Progress) -> None:
    from engine.project.line_sound import LineSound
    from engine.project.render import pitch_sources

    melody = line.melody(song)
    assert melody
    LineSound(song, line, melody, pitch_sources(song)).warm(indices, progress)
