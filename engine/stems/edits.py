"""Where the user wants the stems to come from."""

from dataclasses import dataclass
from pathlib import PureWindowsPath

from engine.errors import SettingError, check_range
from engine.mixer.stem import INSTRUMENTS, REST, VOICE, Stem
from engine.stems.catalogue import BUILT_IN, CATALOGUE
from engine.voice.stem import VocalStem

MOST_FILES = 64
WINDOW_RANGE = (2048, 32768)


@dataclass(frozen=True)
class ModelFile:
    """A model of the user's own."""

    path: str  # of its file, or of the folder of Spleeter's files
    digest: str
    outputs: tuple[str, ...]  # the ids of its stems, in the network's order
    window: int = 0  # in samples, for MDX-Net, whose file does not say
    gain: float = 1.0  # on MDX-Net's output, which comes a little too soft

    def __post_init__(self) -> None:
        if not (1 < len(self.outputs) == len(INSTRUMENTS.keys() & self.outputs)):
            raise SettingError(f"A model must give two or more of {', '.join(INSTRUMENTS)}, each once.")
        if self.window:
            check_range("The model's window in samples", self.window, *WINDOW_RANGE)
        check_range("The model's gain", self.gain, 0.25, 4)

    @property
    def title(self) -> str:
        return PureWindowsPath(self.path).name  # which knows both kinds of slash


@dataclass(frozen=True)
class StemFile:
    id: str  # a `Stem.id`
    name: str
    fit: VocalStem  # the file, and how it lies in the mix


@dataclass(frozen=True)
class StemEdits:
    """Files come before a model file, and that before `model`."""

    model: str = BUILT_IN  # or a name in the catalogue
    model_file: ModelFile | None = None
    files: tuple[StemFile, ...] = ()
    has_rest: bool = False  # whether the files leave some of the recording, which is then one more stem

    def __post_init__(self) -> None:
        if self.model != BUILT_IN and self.model not in CATALOGUE:
            raise SettingError(f"There is no model named {self.model!r}.")
        check_range("The number of stem files", len(self.files), 0, MOST_FILES)
        if len({REST.id, *(file.id for file in self.files)}) <= len(self.files):
            raise SettingError("Two stem files are the same stem.")

    @property
    def outputs(self) -> tuple[str, ...]:
        """The ids of the stems of the model that is in force, in its own order. The built-in separator is none."""
        if self.files or not (self.model_file or self.model in CATALOGUE):
            return ()
        return (self.model_file or CATALOGUE[self.model]).outputs

    @property
    def model_stems(self) -> tuple[Stem, ...]:
        return tuple(stem for stem in INSTRUMENTS.values() if stem.id in self.outputs)

    @property
    def file_stems(self) -> tuple[Stem, ...]:
        stems = tuple(Stem(file.id, file.name) for file in self.files)
        return (*stems, REST) if stems and (self.has_rest or len(stems) == 1) else stems

    @property
    def has_voice(self) -> bool:
        return any(stem.id == VOICE.id for stem in self.file_stems or self.model_stems)

    @property
    def voice_index(self) -> int:
        return [stem.id for stem in self.file_stems or self.model_stems].index(VOICE.id)


def mdx_outputs(stem: str) -> tuple[str, str]:
    """Return the id of the stem that an MDX-Net gives, and that of what it leaves."""
    return stem, "voice" if stem == "backing" else "backing"
