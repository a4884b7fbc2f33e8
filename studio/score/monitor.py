"""Checking an alignment by ear: clicks or the synthesised score, over the recording."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Signal

from engine.alignment.sonification import beat_clicks, onset_clicks, synthesised
from engine.audio.audio import Audio
from engine.project.song import Song
from studio.monitoring import Monitor, Monitoring
from studio.score.review import Reviewer
from studio.widgets.actions import action

EVEN = 0.5


@dataclass(frozen=True)
class Aid:
    title: str
    caption: str  # on its button
    key: str
    tip: str
    heard_as: str = ""


NONE = Aid("The recording alone", "Off", "1", "Hear the recording alone")
BEATS = Aid("Clicks on the beats", "Beats", "2", "Hear a click on each beat, higher on a bar's first", "beat clicks")
ONSETS = Aid("Clicks on the onsets", "Onsets", "3", "Hear a click wherever a note begins", "onset clicks")
NOTES = Aid("The synthesised score", "Notes", "4", "Hear the shown parts on a simple synthesiser", "the score")
AIDS = (NONE, BEATS, ONSETS, NOTES)


class ScoreMonitor(QObject):
    changed = Signal()

    def __init__(self, monitoring: Monitoring, reviewer: Reviewer, open_tool: Callable[[], object]) -> None:
        super().__init__(monitoring)
        self._monitoring, self._reviewer, self._open_tool = monitoring, reviewer, open_tool
        self.aid, self.balance = NONE, EVEN  # the balance runs from 0, the recording alone, to 1, the aid alone
        self._monitor: Monitor | None = None
        self.actions = [
            action(self, aid.title, aid.tip, partial(self._choose, aid), aid.key, checkable=True) for aid in AIDS
        ]
        monitoring.monitor_changed.connect(self._follow)
        reviewer.changed.connect(self._follow)
        reviewer.hidden_changed.connect(self._listen)
        self._follow()

    def set_balance(self, balance: float) -> None:
        self.balance = balance
        self._listen()

    def _choose(self, aid: Aid) -> None:
        self._open_tool()  # first, since opening a tool ends any listening aid
        self.aid = aid
        if aid is NONE:
            self._monitoring.listen(None)
        self._listen()
        self._follow()

    def _listen(self) -> None:
        if self.aid is not NONE:
            mix = partial(_with_aid, self.aid, self.balance, self._reviewer.hidden)
            self._monitor = Monitor(f"the song with {self.aid.heard_as}", mix)
            self._monitoring.listen(self._monitor)

    def _follow(self) -> None:
        if self._monitoring.chosen is not self._monitor:
            self.aid, self._monitor = NONE, None
        if self._monitor and self._reviewer.score is None:
            self._monitoring.listen(None)
        for each, aid in zip(self.actions, AIDS, strict=True):
            each.setChecked(aid is self.aid)
            each.setEnabled(self._reviewer.review is not None)
        self.changed.emit()


def _with_aid(aid: Aid, balance: float, hidden: frozenset[int], song: Song, rendered: Audio) -> Audio:
    score, alignment = song.edits.score.score, song.alignment
    if score is None or alignment is None:
        return rendered
    if aid is NOTES:
        sound = synthesised(song.audio, score, alignment, hidden)
    else:
        sound = (beat_clicks if aid is BEATS else onset_clicks)(song.audio, score, alignment)
    # Equal power keeps the loudness, and leaves room for a click over a loud master.
    song_gain, aid_gain = (math.sin(math.pi / 2 * share) for share in (1 - balance, balance))
    return rendered.times(song_gain).plus(sound.times(aid_gain))
