"""The flags that every subcommand which writes sound shares."""

import argparse
from pathlib import Path

from engine.audio.export_settings import SAMPLE_FORMATS, ExportSettings, sample_format_of
from engine.audio.formats import FORMATS, SOUND_FORMATS, suffix_of
from engine.errors import FileError

AS_INPUT = "input"


def add_output_arguments(parser: argparse.ArgumentParser, *, has_track: bool = True) -> None:
    add = parser.add_argument_group("how sound is written", "By default as the input was.").add_argument
    names = ", ".join(suffix[1:] for suffix in SOUND_FORMATS)
    add("--format", metavar="EXT", help=f"of files in a folder: {names}, a video's, or {AS_INPUT} for each one's own")
    add("--bits", type=str.lower, choices=SAMPLE_FORMATS, metavar="B", help="16, 24, 32 or float")
    add("--rate", type=hertz, metavar="HZ", help="the sample rate, such as 48000 or 44.1k")
    add("--bitrate", type=kilobits, metavar="KBPS", help="of a lossy format, such as 192 or 192k")
    add("--loudness", type=float, metavar="LUFS", help="bring a mix to this, such as -14, with peaks under -1 dBTP")
    add("--limit", action="store_true", help="limit a mix's peaks above full scale even if the format can hold them")
    add("--no-dither", action="store_true", help="round plainly where bits are lost")
    if has_track:
        add("--track", type=int, metavar="N", help="which of a video's sound tracks to work on, from 1")


def hertz(text: str) -> int:
    number = _number(text)
    return round(1000 * number if number < 1000 else number)


def kilobits(text: str) -> float:
    number = _number(text)
    return number / 1000 if number >= 8000 else number


def _number(text: str) -> float:
    number = float(text.lower().removesuffix("k"))
    if not 0 < number < 1e9:
        raise ValueError(text)
    return number


def export_settings(options: argparse.Namespace) -> ExportSettings:
    chosen_suffix(options)  # so that a wrong one is refused at once
    sample_format = sample_format_of(options.bits)
    return ExportSettings(
        sample_format, options.rate, options.bitrate, options.loudness, not options.no_dither, options.limit
    )


def chosen_suffix(options: argparse.Namespace) -> str | None:
    return None if options.format in (None, AS_INPUT) else suffix_of(options.format)


def in_format(options: argparse.Namespace, *names: str) -> None:
    """Give each of these options, which name one file, the extension of --format if it has none."""
    suffix = chosen_suffix(options)
    for name in names:
        path: Path | None = getattr(options, name)
        if path is None or suffix is None:
            continue
        if path.suffix.lower() not in FORMATS:
            setattr(options, name, Path(f"{path}{suffix}"))
        elif FORMATS[path.suffix.lower()] is not FORMATS[suffix]:
            raise FileError(path, f"is not named like the {options.format} file that --format asks for")
