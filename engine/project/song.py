"""One state of the work: a recording, its edits, and the analyses that are ready."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from engine.alignment.alignment import Alignment
from engine.audio.audio import Audio
from engine.audio.recording import Recording
from engine.lazy import lazy_property
from engine.memo import Memo
from engine.project.edits import Edits
from engine.room.analysis import RoomAnalysis
from engine.score.score import Score
from engine.stems.separation import Separation
from engine.values import fingerprint
from engine.voice.melody import STEP_S, Melody
from engine.voice.stem_evidence import StemEvidence


@dataclass(frozen=True)
class MelodySettings:
    """All that the search for the singer is told of the edits, and so all of them that its result is filed under.

    Pins are left out: moving one must not start the search again.
    """

    method: str
    score: Score | None = None  # where the search follows one of its parts
    sung_part: int | None = None


@dataclass(frozen=True, eq=False)
class Song:
    """It never changes, so a job can work on one while the user goes on editing.

    Each analysis is filed under a key made of the settings that it depends on. So a result can never be stale, and
    undoing a setting finds the earlier one again. A key is None where there is nothing to analyse.
    """

    recording: Recording
    memo: Memo = field(default_factory=Memo)
    edits: Edits = field(default_factory=Edits)
    found: Mapping[str | None, Any] = field(default_factory=dict)

    @property
    def audio(self) -> Audio:
        return self.recording.audio

    @property
    def source_paths(self) -> list[Path]:
        """The files that the song is made from, which no output may replace."""
        paths = [Path(reference.path) for reference in self.edits.stem_references]
        return [self.recording.path, *paths] if self.recording.path else paths

    def with_edits(self, edits: Edits) -> "Song":
        return replace(self, edits=edits)

    def with_found(self, key: str, result: object) -> "Song":
        return replace(self, found={**self.found, key: result})

    @lazy_property
    def room_key(self) -> str:
        return fingerprint("room", self.audio.key, self.edits.room.analysis_settings)

    @lazy_property
    def stem_key(self) -> str | None:
        stem = self.edits.voice.stem
        return fingerprint("stem", self.audio.key, stem) if stem else None

    @lazy_property
    def separation_key(self) -> str | None:
        stems = self.edits.stems
        return fingerprint("model", self.audio.key, stems.model_file or stems.model) if stems.outputs else None

    @lazy_property
    def stem_files_key(self) -> str | None:
        files = self.edits.stems.files
        return fingerprint("stem files", self.audio.key, files) if files else None

    @lazy_property
    def evidence_key(self) -> str | None:
        """The user's vocal stem comes before the voice of their stem files or of a model."""
        origin = self.stem_key or (self.edits.stems.has_voice and (self.stem_files_key or self.separation_key))
        return fingerprint("evidence", origin) if origin else None

    @lazy_property
    def alignment_key(self) -> str | None:
        edits = self.edits.score
        if edits.score is None or edits.alignment is not None:
            return None
        return fingerprint("alignment", self.audio.key, edits)

    @lazy_property
    def melody_key(self) -> str | None:
        voice = self.edits.voice
        if voice.melody is not None and (len(voice.melody.contour) + 2) * STEP_S >= self.audio.seconds:
            return None
        return fingerprint("melody", self.audio.key, self.melody_settings, self.evidence_key)

    @property
    def melody_settings(self) -> MelodySettings:
        method, score, part = self.edits.voice.pitch_method, self.edits.score.score, self.edits.voice.sung_part
        if score is None or part is None or part >= len(score.parts):
            return MelodySettings(method)
        return MelodySettings(method, score, part)

    @property
    def room(self) -> RoomAnalysis | None:
        return self.found.get(self.room_key)

    @property
    def stem(self) -> Audio | None:
        """The user's vocal stem, lined up with the recording."""
        return self.found.get(self.stem_key)

    @property
    def separation(self) -> Separation | None:
        """The stems of the pretrained model, as far as it has come."""
        return self.found.get(self.separation_key)

    @property
    def stem_files(self) -> tuple[Audio, ...] | None:
        """The user's stem files, lined up with the recording."""
        return self.found.get(self.stem_files_key)

    @property
    def evidence(self) -> StemEvidence:
        """What a stem tells the pitch tracker and the editor about the voice."""
        return self.found.get(self.evidence_key) or StemEvidence()

    @property
    def alignment(self) -> Alignment | None:
        pinned = self.edits.score.alignment
        return self.found.get(self.alignment_key) if pinned is None else pinned

    @lazy_property
    def melody(self) -> Melody | None:
        """The melody that the user has worked on, or else the one that was found, as far as the search has come."""
        edited, analysed = self.edits.voice.melody, self.found.get(self.melody_key)
        if edited is None or analysed is None:
            return analysed if edited is None else edited
        return edited.completed_by(analysed)

    def settled_edits(self) -> Edits:
        """Return the edits with the melody and alignment that they lean on, so that no later analyser can move them."""
        return self.edits.with_voice(melody=self.melody).with_score(alignment=self.alignment)
