"""A set of stem files that the user brings: what each one is, and how it lies against the recording."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path

import numpy as np

from engine.audio.audio import Audio
from engine.audio.file_reference import is_referred_to, refer_to
from engine.audio.listing import recordings_in
from engine.audio.reader import read_as_referred, read_recording
from engine.audio.recording import Recording
from engine.errors import FileError, SettingError
from engine.mixer.stem import INSTRUMENTS, VOICE
from engine.progress import Progress, share, silent
from engine.stems.edits import MOST_FILES, StemEdits, StemFile
from engine.voice.stem import LARGEST_GAIN, VocalStem, lined_up

WORDS = {  # the first that a name has says what the file is
    "backing": r"instrumental|accompaniment|karaoke|no vocals?|backing( track)?$",
    "": r"(backing|back|bg|harmony|choir) ?(vocals?|vox|voices?)|bass drum",
    "voice": r"vocals?|voice|vox|a ?cap+ella",
    "drums": r"drums",
    "bass": r"bass",
    "guitar": r"guitars?",
    "piano": r"piano",
    "other": r"other",
}
WHOLE_DB = -50.0  # files that leave less than this of the recording are all of it
AS_MIXED_DB = -25.0  # and with less than this left, their levels are the mix's already
PROBES, PROBE_S = 200, 0.25


def fit_files(mix: Audio, paths: Sequence[Path], progress: Progress = silent) -> StemEdits:
    """Line up files, or those in folders, with the mix. One that is not in it is refused by name."""
    files = _listed(paths)
    steps = [share(progress, number / len(files), (number + 1) / len(files)) for number in range(len(files))]
    found = [_find(mix, path, step) for path, step in zip(files, steps, strict=True)]
    found = [own for own in found if own[0].audio.key != mix.key]  # the song often lies among its stems
    if not found:
        raise FileError(files[0], "is the recording itself, not one of its stems")
    # A stem too faint to be found lies where one of the same length does.
    offsets_s = {stem.audio.seconds: offset_s for stem, _, offset_s in found if offset_s is not None}
    fits: list[VocalStem] = []
    for stem, _, offset_s in found:
        if offset_s is None and stem.audio.seconds not in offsets_s:
            raise FileError(stem.path, "was not found in the recording; it must be the same take, at the same speed")
        if twin := next((fit for fit in fits if is_referred_to(stem, fit.file) and offset_s is not None), None):
            raise FileError(stem.path, f"holds the same sound as {Path(twin.file.path).name}")
        fits.append(VocalStem(refer_to(stem), offsets_s[stem.audio.seconds] if offset_s is None else offset_s, (1.0,)))
    sounds = [stem.audio for stem, _, _ in found]
    if _level_db(_rest(mix, sounds, fits), mix) > AS_MIXED_DB:
        fits = _with_gains(mix, sounds, fits, [passages_s for _, passages_s, _ in found])
    names = stem_names([Path(fit.file.path).stem for fit in fits])
    stems = [StemFile(*named, fit) for named, fit in zip(zip(_ids(names), names, strict=True), fits, strict=True)]
    stems.sort(key=lambda own: [*INSTRUMENTS, own.id].index(own.id) if own.id not in ("other", "backing") else 99)
    return StemEdits(files=tuple(stems), has_rest=_level_db(_rest(mix, sounds, fits), mix) > WHOLE_DB)


def load_files(mix: Audio, files: tuple[StemFile, ...], progress: Progress = silent) -> tuple[Audio, ...]:
    """Return each file as it sounds in the mix."""
    stems = []
    for number, fit in enumerate(file.fit for file in files):
        step = share(progress, number / len(files), (number + 1) / len(files))
        stem = read_as_referred(Path(fit.file.path), fit.file, step)
        if not is_referred_to(stem, fit.file):
            raise FileError(fit.file.path, "is not the stem that was loaded before; load the stem files again")
        stems.append(lined_up(mix, stem.audio, fit))
    return tuple(stems)


def stem_names(file_names: Sequence[str]) -> list[str]:
    """Leave out the words that all the names begin or end with, such as the song's."""
    words = [re.findall(r"[^\W_]+", name) for name in file_names]
    if len(words) > 1:
        head = _shared(words)
        tail = _shared([own[head:][::-1] for own in words])
        words = [own[head : len(own) - tail] for own in words]
    names = [" ".join(own) or name for own, name in zip(words, file_names, strict=True)]
    return [name[:1].upper() + name[1:] for name in names]


def _shared(names: list[list[str]]) -> int:
    """How many words they all begin with."""
    return next(
        (place for place, own in enumerate(zip(*names, strict=False)) if len(set(own)) > 1), min(map(len, names))
    )


def _ids(names: list[str]) -> list[str]:
    """A stem that other sources give too shares its strip with them. Of several voices, one called lead is the one."""
    ids = [f"file {number} {name}" for number, name in enumerate(names)]
    for number in sorted(range(len(names)), key=lambda number: "lead" not in names[number].lower()):
        kind = next((kind for kind, words in WORDS.items() if re.search(rf"\b({words})\b", names[number].lower())), "")
        if kind and kind not in ids and (kind != VOICE.id or "double" not in names[number].lower()):
            ids[number] = kind
    return ids


def _listed(paths: Sequence[Path]) -> list[Path]:
    files = recordings_in(paths)
    if not 0 < len(files) <= MOST_FILES:
        raise SettingError(f"A set of stems has 1 to {MOST_FILES} files, not {len(files)}.")
    return list(dict.fromkeys(files))


def _find(mix: Audio, path: Path, progress: Progress) -> tuple[Recording, list[float], float | None]:
    """Return a file's sound, the starts of its loud passages, and its offset."""
    from engine.voice.stem_alignment import find_offset_s, loud_passages

    stem, search = read_recording(path, share(progress, 0, 0.3)), share(progress, 0.3, 1)
    passages_s = loud_passages(stem.audio, search)
    return stem, passages_s, find_offset_s(mix, stem.audio, passages_s, search) if passages_s else None


def _with_gains(mix: Audio, stems: list[Audio], fits: list[VocalStem], passages: list[list[float]]) -> list[VocalStem]:
    """Each is fitted to the mix, and then to what the others leave of it."""
    from engine.voice.stem_alignment import find_gains

    for is_refining in (False, True):
        for number, (stem, fit, passages_s) in enumerate(zip(stems, list(fits), passages, strict=True)):
            if passages_s:
                rest = _rest(mix, stems, fits).plus(lined_up(mix, stem, fit)) if is_refining else mix
                placed = lined_up(mix, stem, replace(fit, gains=(1.0,)))
                gains = find_gains(rest, placed, [start_s + fit.offset_s for start_s in passages_s])
                fits[number] = replace(fit, gains=tuple(gains.clip(-LARGEST_GAIN, LARGEST_GAIN).tolist()))
    return fits


def _rest(mix: Audio, stems: list[Audio], fits: list[VocalStem]) -> Audio:
    return reduce(Audio.minus, (lined_up(mix, stem, fit) for stem, fit in zip(stems, fits, strict=True)), mix)


def _level_db(part: Audio, whole: Audio) -> float:
    length = round(PROBE_S * whole.rate)
    starts = range(0, whole.frames, max(length, whole.frames // PROBES))
    energies = [sum(np.square(own.read(at, at + length), dtype=float).sum() for at in starts) for own in (part, whole)]
    return float(10 * np.log10((energies[0] + 1e-30) / (energies[1] + 1e-30)))
