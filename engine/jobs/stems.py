"""Choosing what separates a song, and fetching models."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from pathlib import Path

from engine.audio.audio import Audio
from engine.errors import SettingError
from engine.mixer.stem import VOICE, Stem
from engine.project.edits import Edits
from engine.project.stem_sources import stems_of
from engine.stems.catalogue import BUILT_IN, CATALOGUE, ModelAbsent
from engine.stems.edits import StemEdits


def with_model(edits: Edits, model: str | Path, *, needs_voice: bool = True) -> tuple[Edits, list[str]]:
    """Return the edits with a model, given by name or path, and notices for the user. Nothing is downloaded."""
    if model == BUILT_IN:
        return edits, []
    if isinstance(model, str) and model in CATALOGUE:
        if not CATALOGUE[model].is_here:
            raise ModelAbsent(model)
        return replace(edits, stems=StemEdits(model)), []
    if not (model and os.path.lexists(model)):
        names = ", ".join([BUILT_IN, *CATALOGUE])
        raise SettingError(f"There is no model named {str(model)!r}, and no such file; choose from {names}.")
    from engine.stems.model_files import inspect_model

    own, is_guess = inspect_model(Path(model))
    edits = replace(edits, stems=StemEdits(model_file=own))
    if needs_voice and VOICE not in stems_of(edits):
        raise SettingError(f"{own.title} gives {' and '.join(own.outputs)}, but no voice.")
    guess = (
        f"{own.title}: taken to give the {own.outputs[0]} with a window of {own.window}; if that is wrong, "
        f"set primary_stem and mdx_n_fft_scale_set in {Path(own.title).stem}.json beside it"
    )
    return edits, [guess] * is_guess


def voice_and_backing(stems: Mapping[Stem, Audio]) -> tuple[Audio, Audio]:
    """Return the voice, and the sum of the other stems."""
    return stems[VOICE], reduce(Audio.plus, (audio for stem, audio in stems.items() if stem != VOICE))
