"""The pretrained models that Secco can fetch, and where it keeps them."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from engine.errors import FileError, SeccoError, SettingError
from engine.folders import data_folder

BUILT_IN = "built-in"
DEMUCS_OUTPUTS = ("drums", "bass", "other", "voice", "guitar", "piano")


@dataclass(frozen=True)
class Pretrained:
    name: str
    title: str
    repository: str  # on the Hugging Face hub
    files: tuple[str, ...]
    outputs: tuple[str, ...]  # the ids of its stems, in the network's order
    size_mb: int  # roughly
    makers: str
    licence: str = "MIT"

    @property
    def folder(self) -> Path:
        return data_folder() / "models" / self.name

    @property
    def is_here(self) -> bool:
        return all((self.folder / file).is_file() for file in self.files)

    @property
    def facts(self) -> str:
        """What the user is told before anything is fetched."""
        return (
            f"Size: about {self.size_mb} MB\nSource: huggingface.co/{self.repository}, a third party's ONNX export\n"
            f"Licence: {self.licence}, by {self.makers}"
        )

    def remove(self) -> None:
        """Delete it, with any unfinished download."""
        try:
            if self.folder.exists():
                shutil.rmtree(self.folder)
        except OSError as error:
            raise FileError(self.folder, f"cannot be removed: {error.strerror or error}") from error


class ModelAbsent(SeccoError):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.name = name

    def __str__(self) -> str:
        return (
            f"The model {CATALOGUE[self.name].title} is not on this computer. "
            f"Download it under Separation, or with `secco models --download {self.name}`."
        )


CATALOGUE = {
    model.name: model
    for model in (
        Pretrained(
            "htdemucs",
            "HT Demucs",
            "StemSplitio/htdemucs-onnx",
            ("htdemucs_fp16weights.onnx",),
            DEMUCS_OUTPUTS[:4],
            166,
            "Rouard, Massa and Défossez (Meta)",
        ),
        Pretrained(
            "htdemucs-6s",
            "HT Demucs, six stems",
            "StemSplitio/htdemucs-6s-onnx",
            ("htdemucs_6s_fp16weights.onnx",),
            DEMUCS_OUTPUTS,
            136,
            "Rouard, Massa and Défossez (Meta)",
        ),
        Pretrained(
            "spleeter",
            "Spleeter",
            "csukuangfj/sherpa-onnx-spleeter-2stems",
            ("vocals.onnx", "accompaniment.onnx"),
            ("voice", "backing"),
            79,
            "Hennequin and others (Deezer)",
        ),
    )
}


def pretrained(name: str) -> Pretrained:
    if name not in CATALOGUE:
        raise SettingError(f"There is no model to download named {name!r}; choose from {', '.join(CATALOGUE)}.")
    return CATALOGUE[name]
