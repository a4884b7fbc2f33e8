"""The analysis by which the lead's breaths and sibilants are found."""

from engine.progress import Progress
from engine.project.analyses import STEM, Analysis, Partial
from engine.project.song import Song
from engine.values import fingerprint
from engine.voice.unvoiced.sounds import NoiseLevels


def _measure(song: Song, on_partial: Partial, progress: Progress) -> NoiseLevels:
    from engine.voice.unvoiced.noise_levels import noise_levels

    return song.memo.recall_lasting(_key(song), NoiseLevels, lambda: noise_levels(song.stem or song.audio, progress))


def _key(song: Song) -> str:
    return fingerprint("noise levels", song.audio.key, song.stem_key)


NOISE_LEVELS = Analysis("Listening for breaths", _key, _measure, lambda song: (STEM,))
