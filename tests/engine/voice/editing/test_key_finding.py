from dataclasses import replace

import pytest

from engine.voice.editing.key_finding import likeliest_key
from engine.voice.editing.scales import SEMITONES, Key
from tests.singing import written_melody


@pytest.mark.parametrize(
    ("pitches", "key"),
    [
        ((62, 64, 66, 67, 69, 71, 73, 69, 66, 62), Key(2, "Major")),
        ((59, 61, 62, 64, 66, 67, 69, 66, 62, 59), Key(11, "Minor")),
        ((), SEMITONES),
    ],
)
def test_the_key_is_found_in_a_flat_recording(pitches, key):
    notes = ((0.3 * number, 0.3 * number + 0.25, pitch - 0.55, 0) for number, pitch in enumerate(pitches))
    assert likeliest_key(replace(written_melody(*notes), tuning_cents=-45)) == key
