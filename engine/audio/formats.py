"""The formats that sound is written in, and what each can hold."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from engine.audio.audio import Audio
from engine.errors import FileError

SAMPLE_BYTES = {"PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}
HEADER_BYTES = 2**16  # more than any header with its tags
WAV_LIMIT_BYTES = 2**32
AIFF_LIMIT_BYTES = 2**31  # its sizes are signed


@dataclass(frozen=True)
class Format:
    title: str
    container: str  # this and the codings are as soundfile names them
    coding: str
    kept: tuple[str, ...] = ()  # the sample formats of an input that are written in place of `coding`
    loud_coding: str | None = None  # for samples above full scale
    holds_rate: Callable[[int], bool] = lambda rate: True
    rates_in_words: str = ""
    most_channels: int = 8
    compression: float | None = None  # of a lossy coding: 0 is the best quality, 1 the smallest file

    def coding_for(self, sample_format: str) -> str:
        return sample_format if sample_format in self.kept else self.coding

    def container_for(self, path: Path, audio: Audio, coding: str) -> str:
        size = audio.frames * audio.channels * SAMPLE_BYTES.get(coding, 0) + HEADER_BYTES
        if self.container == "AIFF" and size >= AIFF_LIMIT_BYTES:
            raise FileError(path, "would pass the 2 GB that AIFF can hold; choose .wav or .flac")
        if self.container == "WAV":
            return "RF64" if size >= WAV_LIMIT_BYTES else "WAVEX" if audio.channels > 2 else "WAV"
        return self.container


AIFF = Format("AIFF", "AIFF", "PCM_24", ("PCM_16", "PCM_32"), "FLOAT")
FORMATS: Mapping[str, Format] = {
    ".wav": Format("WAV", "WAV", "FLOAT", tuple(SAMPLE_BYTES), "FLOAT"),
    ".flac": Format(
        "FLAC",
        "FLAC",
        "PCM_24",
        ("PCM_16",),
        holds_rate=lambda rate: rate < 2**16 or rate % 10 == 0,
        rates_in_words="rates above 65,535 Hz only in steps of 10",
    ),
    ".ogg": Format(
        "Ogg Vorbis",
        "OGG",
        "VORBIS",
        (),
        "VORBIS",
        lambda rate: rate <= 192_000,
        "rates up to 192 kHz",
        compression=0.2,
    ),
    ".mp3": Format(
        "MP3",
        "MP3",
        "MPEG_LAYER_III",
        loud_coding="MPEG_LAYER_III",
        holds_rate=lambda rate: rate in (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000),
        rates_in_words="only 8, 11.025, 12, 16, 22.05, 24, 32, 44.1 and 48 kHz",
        most_channels=2,
        compression=0.0,
    ),
    ".aiff": AIFF,
    ".aif": AIFF,
}


def format_of(path: Path, audio: Audio | None = None) -> Format:
    """Return the format that the extension picks, or refuse it if there is none or it cannot hold `audio`."""
    chosen = FORMATS.get(path.suffix.lower())
    if chosen is None:
        raise FileError(path, f"cannot be written: its name must end in one of {', '.join(FORMATS)}")
    if audio and not chosen.holds_rate(audio.rate):
        raise FileError(path, f"{chosen.title} holds {chosen.rates_in_words}, not {audio.rate} Hz; choose .wav")
    if audio and audio.channels > chosen.most_channels:
        cause = f"{chosen.title} holds up to {chosen.most_channels} channels, not {audio.channels}; choose .wav"
        raise FileError(path, cause)
    return chosen
