"""What the user asks of an export, beyond its format."""

from dataclasses import dataclass

from engine.audio.decoding import HIGHEST_RATE, LOWEST_RATE
from engine.errors import SettingError, check_range

SAMPLE_FORMATS = {"16": "PCM_16", "24": "PCM_24", "32": "PCM_32", "float": "FLOAT"}
KBPS_RANGE = (6, 6144)
LOUDNESS_RANGE_LUFS = (-40.0, -5.0)
STEMS_KEEP_LEVELS = "A loudness target is for a mix. Stems keep their levels, so that they add up."
TRUE_PEAK_CEILING_DB = -1.0  # with a loudness target, as EBU R 128 asks


@dataclass(frozen=True)
class ExportSettings:
    """None stands for the input's own."""

    sample_format: str | None = None  # as soundfile names it
    rate: int | None = None
    kbps: float | None = None
    loudness_lufs: float | None = None
    dithers: bool = True
    limits: bool = False  # a mix's peaks, even where the format could hold them

    def __post_init__(self) -> None:
        if self.sample_format not in (None, *SAMPLE_FORMATS.values()):
            raise SettingError(f"There is no sample format named {self.sample_format!r}.")
        if self.rate is not None:
            check_range("The sample rate in hertz", self.rate, LOWEST_RATE, HIGHEST_RATE)
        if self.kbps is not None:
            check_range("The bit rate in kbit/s", self.kbps, *KBPS_RANGE)
        if self.loudness_lufs is not None:
            check_range("The loudness in LUFS", self.loudness_lufs, *LOUDNESS_RANGE_LUFS)


AS_INPUT = ExportSettings()


def sample_format_of(bits: object) -> str | None:
    if bits is not None and str(bits).lower() not in SAMPLE_FORMATS:
        raise SettingError(f"The bits must be 16, 24, 32 or float, not {bits!r:.40}.")
    return None if bits is None else SAMPLE_FORMATS[str(bits).lower()]
