"""The binary masks of Ikemiya, Yoshii and Itoyama (2015). Like the paper's, they are 0 where nobody sings."""

import numpy as np

from engine.arrays import Floats
from engine.dsp.rpca import repeating_part
from engine.voice.separation.excerpt import MaskExcerpt
from engine.voice.separation.harmonics import harmonic_mask

WIDTH_HZ = 80


def rpca_mask(scene: MaskExcerpt) -> Floats:
    magnitude = np.abs(scene.spectra)
    low = repeating_part(magnitude, stride=1, block_frames=160)
    return ((np.abs(magnitude - low) > np.abs(low)) & scene.singing.voiced[:, None])[scene.own].astype(np.float32)


def rpca_harmonic_mask(scene: MaskExcerpt) -> Floats:
    """Eq 5."""
    return rpca_mask(scene) * harmonic_mask(scene.frequencies_hz, scene.singing.f0_hz[scene.own], WIDTH_HZ / 2)
