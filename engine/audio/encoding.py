"""How one output is stored: what the user asked for, then what the input had, then what the format does best."""

from dataclasses import dataclass, replace
from pathlib import Path

from engine.audio.audio import Audio
from engine.audio.channel_map import usual_speakers
from engine.audio.export_settings import ExportSettings
from engine.audio.formats import OPUS, SAMPLE_BYTES, SAMPLE_TITLES, Codec, Format, format_of, listed
from engine.audio.recording import Recording
from engine.errors import FileError

AIFF_LIMIT_BYTES = 2**31 - 2**25  # its sizes are signed, and its tags need room
OPUS_RATE = 48000
NOT_RECODED = "the picture is copied as it is, never coded again"


@dataclass(frozen=True)
class Encoding:
    format: Format
    codec: Codec
    rate: int
    frames: int
    channels: int
    speakers: tuple[str, ...]
    sample_format: str  # FLOAT for a lossy codec
    kbps: float | None

    @property
    def seconds(self) -> float:
        return self.frames / self.rate

    @property
    def is_integer(self) -> bool:
        return self.sample_format.startswith("PCM")

    @property
    def sample_bytes(self) -> int:
        return SAMPLE_BYTES[self.sample_format]

    @property
    def title(self) -> str:
        return self.codec.title if len(self.format.codecs) > 1 else self.format.title


def encoding_for(path: Path, audio: Audio, like: Recording, settings: ExportSettings) -> Encoding:
    """Refuse whatever the format cannot hold."""
    chosen = format_of(path)
    if chosen.is_remuxed and (cause := why_no_video(like)):
        raise FileError(path, f"{cause}; choose a sound format, such as .wav")
    codec = codec_for(chosen, like, settings)
    title = codec.title if len(chosen.codecs) > 1 else chosen.title
    rate = settings.rate or (audio.rate if codec is not OPUS or OPUS.holds_rate(audio.rate) else OPUS_RATE)
    if not codec.holds_rate(rate):
        raise FileError(path, f"{title} holds {codec.rates_in_words}, not {rate} Hz; choose .wav or another rate")
    if audio.channels > codec.most_channels:
        raise FileError(path, f"{title} holds up to {codec.most_channels} channels, not {audio.channels}; choose .wav")
    if settings.sample_format not in (None, *codec.sample_formats):
        held = listed([SAMPLE_TITLES[name] for name in sorted(codec.sample_formats)], "or")
        raise FileError(path, f"{title} holds only {held} samples" if held else f"{title} has a bit rate, not bits")
    if settings.kbps and not codec.is_lossy:
        raise FileError(path, f"{title} is lossless, so it has no bit rate to choose")
    lowest, highest = codec.kbps_limits(rate, audio.channels)
    if settings.kbps and not lowest <= settings.kbps <= highest:
        raise FileError(path, f"{title} holds this sound at {lowest:g} to {highest:g} kbit/s, not {settings.kbps:g}")
    kbps = settings.kbps or (like.codec == codec.name and like.kbps) or (codec.usual_kbps or 0) * audio.channels
    # A file's channels may be for no speakers. An array's are taken for the usual ones.
    is_known = len(like.speakers) == audio.channels or (like.file_digest and audio.channels > 2)
    return checked_size(
        path,
        Encoding(
            chosen,
            codec,
            rate,
            -(-audio.frames * rate // audio.rate),
            audio.channels,
            like.speakers if is_known else usual_speakers(audio.channels),
            settings.sample_format or _sample_format(codec, like),
            min(max(kbps, lowest), highest) if kbps and codec.is_lossy else None,
        ),
    )


def checked_size(path: Path, encoding: Encoding) -> Encoding:
    size = encoding.frames * encoding.channels * encoding.sample_bytes
    if encoding.format.container == "AIFF" and size >= AIFF_LIMIT_BYTES:
        raise FileError(path, "would pass the 2 GB that AIFF can hold; choose .wav or .flac")
    return encoding


def why_no_video(like: Recording) -> str:
    """Return why this sound cannot go back into its video, or nothing if it can."""
    timeline = like.metadata.timeline
    if like.streams is None:
        return "the sound did not come from a video, so there is no picture to go with it"
    if timeline.speed != 1:
        return f"a video cannot change speed: {NOT_RECODED}, so the sound would run apart from it"
    if not timeline.is_whole:
        return f"a video cannot be cut, or given a count-in: {NOT_RECODED}"
    return ""


def codec_for(chosen: Format, like: Recording, settings: ExportSettings) -> Codec:
    """Bits ask for a lossless codec and a bit rate for a lossy one, where the format has both kinds."""

    def misfits(codec: Codec) -> tuple[bool, ...]:
        return (
            settings.sample_format not in (None, *codec.sample_formats),
            bool(settings.kbps) and not codec.is_lossy,
            chosen.is_remuxed and like.audio.channels > codec.most_channels,
            chosen.is_remuxed and not codec.holds_rate(settings.rate or like.audio.rate),
            codec.name != like.codec,
        )

    return min(chosen.codecs, key=misfits)


def fitted(settings: ExportSettings, chosen: Format, like: Recording) -> ExportSettings:
    """Return the settings less what means nothing to this format, for one choice that serves many formats."""
    codec = codec_for(chosen, like, settings)
    sample_format = settings.sample_format if settings.sample_format in codec.sample_formats else None
    rate = settings.rate if settings.rate and codec.holds_rate(settings.rate) else None
    lowest, highest = codec.kbps_limits(rate or like.audio.rate, like.audio.channels)
    kbps = min(max(settings.kbps, lowest), highest) if settings.kbps and codec.is_lossy else None
    return replace(settings, sample_format=sample_format, kbps=kbps, rate=rate if codec is OPUS else settings.rate)


def _sample_format(codec: Codec, like: Recording) -> str:
    if codec.is_lossy:
        return "FLOAT"
    return like.sample_format if like.sample_format in codec.kept else codec.sample_formats[0]
