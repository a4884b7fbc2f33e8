"""Knowing a recording again."""

from engine.audio.recording import FileReference, Recording


def refer_to(recording: Recording) -> FileReference:
    """Describe the recording as it was when read. This touches no file, so it is instant and cannot fail."""
    path = str(recording.path.absolute()) if recording.path else ""
    return FileReference(path, recording.file_digest, recording.audio.key, recording.track)


def is_referred_to(recording: Recording, reference: FileReference) -> bool:
    """Tell whether it has the same samples, or the same bytes, which another decoder may round differently."""
    same_bytes = bool(reference.file_digest) and recording.file_digest == reference.file_digest
    same_track = None in (reference.track, recording.track) or recording.track == reference.track
    return (same_bytes and same_track) or recording.audio.key == reference.sound_digest
