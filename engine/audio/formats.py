"""The formats that sound is written in, and what each can hold."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from engine.errors import FileError, SettingError

SAMPLE_BYTES = {"PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}
SAMPLE_TITLES = {
    "PCM_16": "16-bit",
    "PCM_24": "24-bit",
    "PCM_32": "32-bit",
    "FLOAT": "32-bit float",
    "DOUBLE": "64-bit float",
}
MPEG_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)


@dataclass(frozen=True)
class Codec:
    title: str
    name: str  # as `Recording.codec` has it
    sample_formats: tuple[str, ...] = ()  # as soundfile names them; none if it is lossy
    kept: tuple[str, ...] = ()  # those of an input that are written in place of the first
    rates: tuple[int, ...] = ()  # any, if there are none
    highest_rate: int = 384_000
    most_channels: int = 8
    kbps_range: tuple[float, float] = (0, 0)  # for each channel, at 44.1 kHz
    usual_kbps: float | None = None  # for each channel; None leaves it to the encoder's setting for quality

    @property
    def is_lossy(self) -> bool:
        return not self.sample_formats

    def holds_rate(self, rate: int) -> bool:
        fits_header = self.name != "flac" or rate < 2**16 or rate % 10 == 0
        return rate in self.rates if self.rates else rate <= self.highest_rate and fits_header

    @property
    def rates_in_words(self) -> str:
        if self.rates:
            return f"only {listed([f'{rate / 1000:g}' for rate in self.rates])} kHz"
        if self.name == "flac":
            return "rates above 65,535 Hz only in steps of 10"
        return f"rates up to {self.highest_rate // 1000} kHz"

    def kbps_limits(self, rate: int, channels: int) -> tuple[float, float]:
        if self.name == "mp3":  # MPEG-1, 2 and 2.5, whatever the channels
            return (32, 320) if rate >= 32000 else (8, 160) if rate >= 16000 else (8, 64)
        lowest, highest = (round(kbps * channels * min(rate / 44100, 1)) for kbps in self.kbps_range)
        return max(lowest, 6 * channels), min(highest, {"ac3": 640, "mp2": 384}.get(self.name, highest))


PCM = Codec("PCM", "pcm", ("FLOAT", "PCM_16", "PCM_24", "PCM_32", "DOUBLE"), tuple(SAMPLE_BYTES))
AIFF_PCM = Codec("PCM", "pcm", ("PCM_24", "PCM_16", "PCM_32", "FLOAT"), ("PCM_16", "PCM_32"))
VIDEO_PCM = replace(AIFF_PCM, kept=("PCM_16", "PCM_32", "FLOAT"))
FLAC = Codec("FLAC", "flac", ("PCM_24", "PCM_16"), ("PCM_16",))
ALAC = replace(FLAC, title="Apple Lossless", name="alac")
VORBIS = Codec("Vorbis", "vorbis", highest_rate=192_000, kbps_range=(32, 250))
MP3 = Codec("MP3", "mp3", rates=MPEG_RATES, most_channels=2)
AAC = Codec("AAC", "aac", rates=(*MPEG_RATES, 64000, 88200, 96000), kbps_range=(16, 256), usual_kbps=128)
OPUS = Codec("Opus", "opus", rates=(8000, 12000, 16000, 24000, 48000), kbps_range=(6, 256), usual_kbps=96)
AC3 = Codec("AC-3", "ac3", rates=MPEG_RATES[-3:], most_channels=6, kbps_range=(32, 320), usual_kbps=128)
EAC3 = replace(AC3, title="E-AC-3", name="eac3", kbps_range=(32, 512))
MP2 = Codec("MP2", "mp2", rates=MPEG_RATES[-3:], most_channels=2, kbps_range=(32, 192), usual_kbps=192)
WMA = Codec("WMA", "wmav2", highest_rate=48000, most_channels=2, kbps_range=(24, 160), usual_kbps=96)
VIDEO_MP3 = replace(MP3, usual_kbps=160)


@dataclass(frozen=True)
class Format:
    title: str
    container: str  # as soundfile names it in capitals, or else as FFmpeg does
    codecs: tuple[Codec, ...]  # the input's is taken if it is here, and else the first that will do
    is_remuxed: bool = False  # a copy of the input's file, with the new sound in place of the old


def _video(title: str, muxer: str, *codecs: Codec) -> Format:
    return Format(title, muxer, codecs, is_remuxed=True)


AIFF = Format("AIFF", "AIFF", (AIFF_PCM,))
SOUND_FORMATS: Mapping[str, Format] = {
    ".wav": Format("WAV", "WAV", (PCM,)),
    ".flac": Format("FLAC", "FLAC", (FLAC,)),
    ".ogg": Format("Ogg Vorbis", "OGG", (VORBIS,)),
    ".mp3": Format("MP3", "MP3", (MP3,)),
    ".m4a": Format("M4A", "ipod", (AAC, ALAC)),
    ".opus": Format("Opus", "OGG", (OPUS,)),
    ".aiff": AIFF,
    ".aif": AIFF,
}
MP4 = _video("MP4", "mp4", AAC, ALAC, AC3, EAC3, VIDEO_MP3, OPUS, FLAC, VIDEO_PCM)
MATROSKA = _video("Matroska", "matroska", FLAC, AAC, OPUS, AC3, EAC3, VIDEO_MP3, MP2, ALAC, VIDEO_PCM)
TRANSPORT_STREAM = _video("MPEG-TS", "mpegts", AC3, AAC, EAC3, MP2, VIDEO_MP3)
VIDEO_FORMATS: Mapping[str, Format] = {
    ".mp4": MP4,
    ".m4v": MP4,
    ".mov": _video("QuickTime", "mov", AAC, VIDEO_PCM, ALAC, AC3, EAC3, VIDEO_MP3),
    ".mkv": MATROSKA,
    ".mka": MATROSKA,
    ".webm": _video("WebM", "webm", OPUS),
    ".avi": _video("AVI", "avi", VIDEO_PCM, VIDEO_MP3, AC3, MP2, AAC),
    ".wmv": _video("Windows Media", "asf", WMA),
    ".3gp": _video("3GP", "3gp", AAC),
    ".mpg": _video("MPEG", "vob", MP2, AC3, VIDEO_MP3),
    ".mts": TRANSPORT_STREAM,
    ".m2ts": TRANSPORT_STREAM,
    ".ts": TRANSPORT_STREAM,
}
FORMATS: Mapping[str, Format] = {**SOUND_FORMATS, **VIDEO_FORMATS}


def format_of(path: Path) -> Format:
    """Return the format that the extension picks, or refuse it if there is none."""
    if path.suffix.lower() not in FORMATS:
        endings = f"{', '.join(SOUND_FORMATS)} or, for a video, {', '.join(VIDEO_FORMATS)}"
        raise FileError(path, f"cannot be written: its name must end in one of {endings}")
    return FORMATS[path.suffix.lower()]


def own_suffix(path: Path | None, formats: Mapping[str, Format] = FORMATS) -> str:
    """Return the extension that gives an input back in its own format, or .wav if that cannot be written."""
    return path.suffix if path and path.suffix.lower() in formats else ".wav"


def listed(words: list[str], last_joint: str = "and") -> str:
    return f" {last_joint} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def suffix_of(name: str) -> str:
    """Return the extension for a format as the user names it: flac, .flac or FLAC."""
    if (suffix := f".{name.lower().lstrip('.')}") not in FORMATS:
        raise SettingError(f"There is no format named {name!r}; choose from {', '.join(own[1:] for own in FORMATS)}.")
    return suffix
