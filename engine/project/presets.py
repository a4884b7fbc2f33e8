"""Named settings of the room, the mix, the speed and the key, which fit any recording."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

from engine import VERSION
from engine.errors import FileError, SettingError
from engine.files import make_folder, replacing, safe_name, unwritable
from engine.folders import data_folder
from engine.mixer.edits import MixEdits
from engine.mixer.stem import OF_SCORE
from engine.practice.edits import PracticeEdits
from engine.project.archive import reading_archive, write_archive
from engine.project.edits import Edits
from engine.project.project_file import EXTENSION as PROJECT_EXTENSION
from engine.project.project_file import read_project
from engine.project.serialise import UnknownToRelease, from_plain, to_plain
from engine.project.stem_sources import stems_of
from engine.room.edits import RoomEdits
from engine.stems.edits import StemEdits

EXTENSION, FORMAT_NAME, FORMAT_VERSION = ".secco-preset", "secco-preset", 1


@dataclass(frozen=True)
class Preset:
    room: RoomEdits = field(default_factory=RoomEdits)
    mix: MixEdits = field(default_factory=MixEdits)
    stems: StemEdits = field(default_factory=StemEdits)
    speed: float = 1.0
    semitones: float = 0.0
    keeps_formants: bool = True

    def __post_init__(self) -> None:
        PracticeEdits(self.speed, self.semitones)  # for its checks

    @property
    def edits(self) -> Edits:
        return self.applied_to(Edits())

    def applied_to(self, edits: Edits) -> Edits:
        """Notes, a score with its strips, stem files and markers stay as they are."""
        of_score = (own for own in edits.mix.strips if own.stem.startswith(OF_SCORE))
        strips = tuple(sorted((*self.mix.strips, *of_score), key=lambda own: own.stem))
        edits = replace(edits, room=self.room, stems=edits.stems if edits.stems.files else self.stems)
        edits = edits.with_mix(strips=strips, room=self.mix.room, master_db=self.mix.master_db)
        edits = edits.with_mix(prefers_score=False) if self.mix.strips and edits.mixes_by_score else edits
        return edits.with_practice(speed=self.speed, semitones=self.semitones, keeps_formants=self.keeps_formants)

    def in_words(self) -> str:
        room = self.room
        words = [f"room {room.amount:g}" + f" on the {room.only}" * bool(room.only)] * bool(room.amount)
        words += [f"noise {room.noise:g}"] * bool(room.noise) + ["an added room"] * bool(room.made_room.level)
        for name, strip in (*((own.stem, own.strip) for own in self.mix.strips), ("room", self.mix.room)):
            changes = ["muted"] * strip.mute + ["solo"] * strip.solo + [f"{strip.gain_db:+g} dB"] * bool(strip.gain_db)
            changes += [f"panned {strip.pan:+g}"] * bool(strip.pan)
            words += [f"{name} {' '.join(changes)}"] * bool(changes)
        words += [f"master {self.mix.master_db:+g} dB"] * bool(self.mix.master_db)
        words += [f"speed {self.speed:g}"] * (self.speed != 1) + [f"{self.semitones:+g} semitones"] * bool(
            self.semitones
        )
        if self.stems.outputs:
            words.append(f"model {self.stems.model_file.title if self.stems.model_file else self.stems.model}")
        return ", ".join(words) or "no change"


def preset_of(edits: Edits) -> tuple[Preset, list[str]]:
    """Return the settings that fit any recording, and a notice of any that belong to this one alone."""
    stems = replace(edits.stems, files=(), has_rest=False)
    ids = {stem.id for stem in stems_of(Edits(stems=stems))}
    heard = [own for own in edits.mix.strips if own.stem in {stem.id for stem in stems_of(edits)}]
    mix = MixEdits(tuple(own for own in heard if own.stem in ids), edits.mix.room, edits.mix.master_db)
    only = edits.room.only if edits.room.only in ids else None
    room = replace(edits.room, curve=(), learn_span_s=None, noise_span_s=None, only=only)
    left_out = {
        "the room's curve": edits.room.curve,
        "the passages to learn from": edits.room.learn_span_s or edits.room.noise_span_s,
        "the one stem whose room is treated": only != edits.room.only,
        "the strips of its score or stem files": len(heard) > len(mix.strips),
    }
    names = ", ".join(name for name, is_there in left_out.items() if is_there)
    practice = edits.practice
    preset = Preset(room, mix, stems, practice.speed, practice.semitones, practice.keeps_formants)
    return preset, [f"The preset leaves out what belongs to one recording: {names}."] * bool(names)


def preset_names() -> list[str]:
    return sorted((path.stem for path in _folder().glob(f"*{EXTENSION}")), key=str.casefold)


def preset_path(name: str) -> Path:
    """Names that differ only in case are one, as they are on Windows and macOS."""
    if not name.strip():
        raise SettingError("A preset needs a name.")
    own = safe_name(name)
    own = next((known for known in preset_names() if known.casefold() == own.casefold()), own)
    return _folder() / f"{own}{EXTENSION}"


def save_preset(name: str, preset: Preset) -> None:
    arrays: dict[str, bytes] = {}
    document = {"format": FORMAT_NAME, "version": FORMAT_VERSION, "written_by": VERSION}
    path, plain = preset_path(name), to_plain(preset, Preset, arrays)
    make_folder(path.parent)
    with replacing(path) as temporary:
        write_archive(temporary, document | {"preset": plain}, arrays, packed=True)


def remove_preset(name: str) -> None:
    path = _kept(name)
    try:
        path.unlink()
    except OSError as error:
        raise unwritable(path, error) from error


def find_preset(name: str | Path) -> tuple[Preset, list[str]]:
    """Return the preset of this name, or in this file, or the one that this project's settings make."""
    suffix = Path(name).suffix.lower()
    if suffix == PROJECT_EXTENSION and (isinstance(name, Path) or os.path.lexists(name)):
        return preset_of(read_project(Path(name)).edits)
    path = Path(name) if isinstance(name, Path) or suffix == EXTENSION else _kept(name)
    with reading_archive(path) as (document, read_array):
        if not isinstance(document, dict) or document["format"] != FORMAT_NAME:
            raise FileError(path, "is not a Secco preset")
        if document["version"] != FORMAT_VERSION:
            raise FileError(path, "was saved by a newer release of Secco")
        try:
            return from_plain(document["preset"], Preset, read_array), []
        except UnknownToRelease as unknown:
            raise FileError(path, f"has {unknown}, which this release does not know") from unknown


def _kept(name: str) -> Path:
    if not (path := preset_path(name)).is_file():
        known = f"choose from {', '.join(names)}" if (names := preset_names()) else "none has been saved yet"
        raise SettingError(f"There is no preset named {name!r}; {known}.")
    return path


def _folder() -> Path:
    return data_folder() / "presets"
