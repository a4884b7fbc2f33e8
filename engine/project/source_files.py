"""What has become of a song's files since they were read: its recording, its vocal stem and its project."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from engine.audio.file_reference import is_referred_to, refer_to
from engine.audio.reader import digest_of_file, read_as_referred
from engine.audio.recording import Recording
from engine.errors import FileError
from engine.progress import Progress, share, silent


class Stamp(NamedTuple):
    """While it stays the same, so do the file's bytes."""

    identity: tuple[int, int]  # device and inode, which a rename keeps
    size: int
    modified_ns: int
    changed_ns: int  # moves even if a copy restores the time of modification


def stamp_of(path: Path) -> Stamp | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return Stamp((status.st_dev, status.st_ino), status.st_size, status.st_mtime_ns, status.st_ctime_ns)


def digest_of(path: Path, progress: Progress = silent) -> str | None:
    """Return the digest of its bytes, as a `FileReference` has it, or None if it cannot be read."""
    try:
        return digest_of_file(path, progress)
    except FileError:
        return None


@dataclass(frozen=True)
class SourceFile:
    """Samples that we hold, in memory or spooled, and the file in which a project would look for them."""

    recording: Recording
    path: Path
    original: Stamp | None  # of the file when it last held them
    seen: Stamp | None = None  # of whatever was at `path` when it was last checked
    is_lost: bool = False

    @staticmethod
    def of(recording: Recording, path: Path) -> "SourceFile":
        """It starts unchecked, since the file may have changed while it was read."""
        return SourceFile(recording, path.absolute(), stamp_of(path))

    @property
    def needs_check(self) -> bool:
        return stamp_of(self.path) != self.seen or not (self.seen or self.is_lost)

    def checked(self, progress: Progress = silent) -> "SourceFile":
        """Return it as things stand: in its place, under a new name in its folder, or lost."""
        if not self.needs_check:
            return self
        seen = stamp_of(self.path)
        for path in self._places():
            if found := self.found_at(path, progress):
                return found
        return replace(self, seen=seen, is_lost=True)

    def found_at(self, path: Path, progress: Progress = silent) -> "SourceFile | None":
        """Return it at this path, if the file there has the same bytes or the same samples."""
        stamp, digest = stamp_of(path), digest_of(path, share(progress, 0, 0.2))
        if digest is None:
            return None
        if digest != self.recording.file_digest:
            reference = refer_to(self.recording)
            try:
                if not is_referred_to(read_as_referred(path, reference, share(progress, 0.2, 1)), reference):
                    return None
            except FileError:
                return None
        return SourceFile(replace(self.recording, file_digest=digest), path.absolute(), stamp, stamp)

    def written_to(self, path: Path, progress: Progress = silent) -> "SourceFile":
        """Write the samples to a WAV file that gives them back exactly, and return it there."""
        from engine.audio.writer import write_audio

        for sample_format in dict.fromkeys((self.recording.sample_format, "FLOAT")):
            like = replace(self.recording, path=None, streams=None, sample_format=sample_format)
            write_audio({path: like.audio}, like, share(progress, 0, 0.7))
            if found := self.found_at(path, share(progress, 0.7, 1)):
                return found
        raise FileError(path, "does not give back the samples that were written to it; choose another place")

    def is_at(self, path: Path) -> bool:
        """Tell whether this is the file under any name, or the copy that a move to another disk has left."""
        stamp, original = stamp_of(path), self.original
        if stamp is None or original is None:
            return False
        may_be_moved = stamp.size == original.size and stamp_of(self.path) != original
        # The content decides, because a deleted file's inode is soon given to a new one.
        return (self._has_identity(stamp) or may_be_moved) and self.found_at(path) is not None

    def _has_identity(self, stamp: Stamp | None) -> bool:
        if stamp is None or self.original is None:
            return False
        return stamp.identity == self.original.identity and stamp.identity[1] != 0  # some drives number no files

    def _places(self) -> Iterator[Path]:
        yield self.path
        with suppress(OSError):
            others = [path for path in self.path.parent.iterdir() if path != self.path]
            yield from (path for path in others if self._has_identity(stamp_of(path)))


def check_not_sources(outputs: Iterable[Path], sources: Iterable[SourceFile]) -> None:
    """Refuse an output that would replace one of these files, whatever it is called by now."""
    sources = list(sources)
    for path in outputs:
        for source in sources:
            if source.is_at(path):
                name = (source.recording.path or source.path).name
                raise FileError(
                    path, f"holds the original sound of {name}, which is never replaced; choose another name"
                )
