"""The choices of an export: format, depth, rate, bit rate and level."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QWidget

from engine.audio.encoding import codec_for, encoding_for, fitted, why_no_video
from engine.audio.export_settings import LOUDNESS_RANGE_LUFS, SAMPLE_FORMATS, TRUE_PEAK_CEILING_DB, ExportSettings
from engine.audio.formats import FORMATS, OPUS, SAMPLE_TITLES, SOUND_FORMATS, Codec, own_suffix
from engine.audio.recording import Recording
from engine.errors import FileError, SeccoError
from studio.settings import Settings
from studio.widgets.basics import Choice, check_box, row
from studio.widgets.numbers import NumberField

RATES = (8000, 16000, 22050, 24000, 32000, 44100, 48000, 88200, 96000, 176_400, 192_000)
KBPS = (32, 48, 64, 96, 128, 160, 192, 256, 320, 448, 640)
STREAMING_LUFS = -14.0
AS_INPUT = "As the input"
Options = list[tuple[Any, str]]


@dataclass(frozen=True)
class ExportChoice:
    suffix: str | None  # None for each input's own
    settings: ExportSettings


class ExportFields(QWidget):
    """`like` is the one recording to be written, if there is only one. Choices are remembered under `purpose`."""

    changed = Signal()

    def __init__(self, store: Settings, purpose: str, like: Recording | None, *, is_mix: bool = True) -> None:
        super().__init__()
        self._store, self._key, self._like, self._is_mix = store, f"export/{purpose}", like, is_mix
        self._suffix, self._wished = self._recalled()
        self.format = Choice("Format", "The kind of file")
        self.bit_depth = Choice("Bit depth", "How finely each sample is stored")
        self.rate = Choice("Sample rate", "Samples a second")
        self.bit_rate = Choice("Bit rate", "A lossy file's size, and with it its quality")
        self.dither = check_box(
            "Dither where bits are lost",
            "Add a trace of noise in place of the distortion of rounding",
            lambda is_on: self._wish(dithers=is_on),
        )
        self.limit = check_box(
            "Limit peaks above full scale",
            "Turn down only the moments that would clip. A format that cannot hold them does so anyway",
            lambda is_on: self._wish(limits=is_on),
        )
        tip = f"Streaming plays at about -14 LUFS and broadcast at -23. Peaks stay under {TRUE_PEAK_CEILING_DB:g} dBTP"
        self.target = NumberField("Loudness target", tip, *LOUDNESS_RANGE_LUFS, unit="LUFS", decimals=1)
        self.target.show_value(self._wished.loudness_lufs or STREAMING_LUFS)
        self.normalise = check_box(
            "Bring the loudness to", tip, lambda is_on: self._wish(loudness_lufs=self.target.value() if is_on else None)
        )
        self.format.chosen.connect(self._choose_format)
        self.bit_depth.chosen.connect(lambda value: self._wish(sample_format=value))
        self.rate.chosen.connect(lambda value: self._wish(rate=value))
        self.bit_rate.chosen.connect(lambda value: self._wish(kbps=value))
        self.target.entered.connect(lambda value: self._wish(loudness_lufs=value))
        form = QFormLayout(self, fieldGrowthPolicy=QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.setContentsMargins(0, 0, 0, 0)
        for choice in (self.format, self.bit_depth, self.rate, self.bit_rate):
            form.addRow(choice.accessibleName(), choice)
        form.addRow("", self.dither)
        form.addRow("", self.limit)
        form.addRow("", row(self.normalise, self.target, None))
        self._refresh()

    @property
    def choice(self) -> ExportChoice:
        """What is shown. A wish that this format cannot meet waits for one that can."""
        settings = replace(
            self._wished, sample_format=self.bit_depth.value, rate=self.rate.value, kbps=self.bit_rate.value
        )
        settings = settings if self._is_mix else replace(settings, loudness_lufs=None, limits=False)
        return ExportChoice(self._chosen_suffix(), settings)

    @property
    def refusal(self) -> str:
        try:
            if self._like:
                encoding_for(Path(f"export{self.choice.suffix}"), self._like.audio, self._like, self.choice.settings)
        except FileError as error:
            return f"{error.cause[0].upper()}{error.cause[1:]}."
        return ""

    def set_is_mix(self, is_mix: bool) -> None:
        self._is_mix = is_mix
        self._refresh()

    def remember(self) -> None:
        self.target.take_typed()
        self._store.keep(self._key, json.dumps([self._suffix, asdict(self._wished)]))

    def _recalled(self) -> tuple[str | None, ExportSettings]:
        with suppress(ValueError, TypeError, SeccoError):
            suffix, settings = json.loads(self._store.text(self._key))
            return suffix if suffix in SOUND_FORMATS else None, ExportSettings(**settings)
        return None, ExportSettings(limits=True)

    def _choose_format(self, suffix: str | None) -> None:
        self._suffix = suffix
        self._refresh()

    def _wish(self, **changes: Any) -> None:
        self._wished = replace(self._wished, **changes)
        self._refresh()

    def _chosen_suffix(self) -> str | None:
        return self.format.value or (self._own_suffix(self._like) if self._like else None)

    def _own_suffix(self, like: Recording) -> str:
        """Stems are WAV unless the user says otherwise, since only that is sure to hold their peaks."""
        if not self._is_mix:
            return ".wav"
        return own_suffix(like.path, SOUND_FORMATS if why_no_video(like) else FORMATS).lower()

    def _refresh(self) -> None:
        like, wished = self._like, self._wished
        _show(self.format, self._formats(), self._suffix)
        suffix = self._chosen_suffix()
        codecs = FORMATS[suffix].codecs if suffix else ()
        _show(self.bit_depth, self._depths(suffix, codecs), wished.sample_format)
        settings = ExportSettings(self.bit_depth.value, kbps=None if self.bit_depth.value and codecs else wished.kbps)
        codec = codec_for(FORMATS[suffix], like, settings) if like and suffix else None
        codec = codec or next(
            (own for own in codecs if own.is_lossy != bool(self.bit_depth.value)), next(iter(codecs), None)
        )
        _show(self.rate, self._rates(codec), wished.rate)
        _show(self.bit_rate, self._bit_rates(suffix, codecs), wished.kbps)
        is_lossy, has_target = bool(codec and codec.is_lossy), self._is_mix and wished.loudness_lufs is not None
        for box, is_checked, is_enabled in (
            (self.dither, wished.dithers and not is_lossy, not is_lossy),
            (self.limit, self._is_mix and (wished.limits or has_target), self._is_mix and not has_target),
            (self.normalise, has_target, self._is_mix),
        ):
            box.setChecked(is_checked)
            box.setEnabled(is_enabled)
        self.target.setEnabled(has_target)
        self.changed.emit()

    def _formats(self) -> Options:
        options: Options = [(suffix, own.title) for suffix, own in SOUND_FORMATS.items() if suffix != ".aif"]
        if self._like is None:
            return [(None, AS_INPUT if self._is_mix else "WAV"), *options[not self._is_mix :]]
        suffix, streams = self._own_suffix(self._like), self._like.streams
        title = FORMATS[suffix].title + " video" * bool(FORMATS[suffix].is_remuxed and streams and streams.has_picture)
        is_own = self._like.path and self._like.path.suffix.lower() == suffix
        if not is_own:
            return [(None, title), *(option for option in options if option[0] != suffix)]
        return [(None, f"{AS_INPUT} ({title})"), *options]

    def _depths(self, suffix: str | None, codecs: tuple[Codec, ...]) -> Options:
        options: Options = [(None, AS_INPUT if not codecs or not all(own.is_lossy for own in codecs) else "None")]
        for name in SAMPLE_FORMATS.values():
            holder = next((own for own in codecs if name in own.sample_formats), None)
            if holder and self._like and suffix:
                holder = codec_for(FORMATS[suffix], self._like, ExportSettings(name))
            if holder or not codecs:
                options.append((name, SAMPLE_TITLES[name] + (f", {holder.title}" if holder and codecs[1:] else "")))
        if self._like and suffix:
            codec = codec_for(FORMATS[suffix], self._like, ExportSettings())
            own = self._like.sample_format
            usual = "" if codec.is_lossy else own if own in codec.kept else codec.sample_formats[0]
            title = SAMPLE_TITLES.get(usual) or f"None: {codec.title} is lossy"
            options[0] = (None, f"{AS_INPUT} ({title})" if usual == own else f"Best fit ({title})" if usual else title)
        return options

    def _rates(self, codec: Codec | None) -> Options:
        options: Options = [(rate, f"{rate / 1000:g} kHz") for rate in RATES if not codec or codec.holds_rate(rate)]
        if self._like is None or codec is None:
            return [(None, AS_INPUT), *options]
        own = self._like.audio.rate
        if codec.holds_rate(own):
            return [(None, f"{AS_INPUT} ({own / 1000:g} kHz)"), *options]
        above = [option for option in options if option[0] >= own]
        nearest = options[-1] if codec is OPUS or not above else above[0]
        return [nearest, *(option for option in options if option != nearest)]

    def _bit_rates(self, suffix: str | None, codecs: tuple[Codec, ...]) -> Options:
        like = self._like
        if codecs and (self.bit_depth.value or not any(own.is_lossy for own in codecs)):
            return [(None, "None: it is lossless")]
        options: Options = [(kbps, f"{kbps} kbit/s") for kbps in KBPS]
        if like is None or suffix is None:
            return [(None, f"{AS_INPUT}, or high"), *options]
        chosen, rate = FORMATS[suffix], self.rate.value
        held = [own for own in options if fitted(ExportSettings(rate=rate, kbps=own[0]), chosen, like).kbps == own[0]]
        codec = codec_for(chosen, like, ExportSettings())
        usual = f"High ({codec.usual_kbps * like.audio.channels:g} kbit/s)" if codec.usual_kbps else "High, variable"
        usual = f"{AS_INPUT} ({like.kbps:.0f} kbit/s)" if like.kbps and like.codec == codec.name else usual
        return [(None, usual if codec.is_lossy else "None: it is lossless"), *held]


def _show(choice: Choice, options: Options, wished: Any) -> None:
    choice.set_options(options)
    choice.show_value(wished if wished in dict(options) else options[0][0])
    choice.setEnabled(len(options) > 1)
