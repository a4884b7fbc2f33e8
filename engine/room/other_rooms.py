"""Making an `ImpulseResponse` from a file of one, or from the room of any recording."""

import numpy as np
from scipy import signal

from engine.arrays import Doubles
from engine.audio.audio import Audio
from engine.audio.recording import Recording
from engine.errors import FileError
from engine.memo import Memo
from engine.progress import Progress, share, silent
from engine.room.analysis import analyse_room
from engine.room.edits import MadeRoom, RoomEdits
from engine.room.excerpts import choose_excerpts
from engine.room.impulse_response import LONGEST_S, ImpulseResponse
from engine.room.render import weighted_reverb
from engine.room.synthetic_reverb import LOUDNESS_BAND_HZ, decaying_noise

LONGEST_FILE_S = 120.0
ARRIVAL_DB = -20.0  # of the peak: the first sound, as ISO 3382 finds it
DIRECT_S, FADE_S = 0.0025, 0.05
END_DB = -70.0  # of the energy that is still to come
MOST_LATE_SHARE = 0.25  # of the energy, in the second half: a song has about a half there
COMPARED_PASSAGES, PASSAGE_S = 3, 10


def response_in(recording: Recording) -> ImpulseResponse:
    """The recording already has its direct sound, so the response's own is taken off, with any silence before it."""
    audio, path = recording.audio, recording.path or "The sound"
    if audio.seconds > LONGEST_FILE_S:
        raise FileError(path, f"lasts {audio.seconds:.0f} seconds, which is too long for an impulse response")
    samples = audio.samples()
    if audio.channels == 4:  # true stereo: each input's answer at both outputs
        samples = samples[:, :2] + samples[:, 2:]
    power = np.square(samples, dtype=float).sum(axis=1)
    arrival = int(np.argmax(power >= power.max() * 10 ** (ARRIVAL_DB / 10)))
    samples, power = samples[arrival:].copy(), power[arrival:]
    direct = round(DIRECT_S * audio.rate)
    samples[:direct], power[:direct] = 0, 0
    to_come = np.cumsum(power[::-1])[::-1]
    if not to_come[0]:
        raise FileError(path, "holds no reverb: it is silent, or a bare click")
    length = int(np.count_nonzero(to_come > to_come[0] * 10 ** (END_DB / 10)))
    if length > 2 * audio.rate and to_come[length // 2] > MOST_LATE_SHARE * to_come[0]:
        raise FileError(path, "does not die away as an impulse response does. To match a recording, take its room")
    if length > LONGEST_S * audio.rate:
        length, fade = round(LONGEST_S * audio.rate), round(FADE_S * audio.rate)
        samples[length - fade : length] *= np.linspace(1, 0, fade, dtype=np.float32)[:, None]
    return ImpulseResponse(_name_of(recording), audio.rate, samples[:length] / np.abs(samples).max())


def room_of(recording: Recording, progress: Progress = silent) -> MadeRoom:
    """Return a synthetic room with the decay times, the colour and the level of the reverb that is found here."""
    audio, edits = recording.audio, RoomEdits(amount=1.0)
    analysis, excerpts = analyse_room(audio, edits, share(progress, 0, 0.6)), choose_excerpts(audio, None)
    if excerpts is None or not analysis.models or analysis.reads_as_dry:
        raise FileError(recording.path or "The sound", "reads as dry, so it has no room to take")
    reverb = weighted_reverb(audio, analysis, edits, Memo())
    spans = excerpts.spans[:: -(-len(excerpts.spans) // COMPARED_PASSAGES)]
    spans = tuple(
        (start, min(stop, start + PASSAGE_S * audio.rate * COMPARED_PASSAGES // len(spans))) for start, stop in spans
    )
    (hertz, late), (_, early) = (_spectrum(sound, spans) for sound in (reverb, audio.minus(reverb)))
    progress(0.9)
    octaves = np.abs(np.log2((hertz[:, None] + 1) / analysis.decay_hz)) <= 0.75
    gains = np.sqrt((late @ octaves) / (early @ octaves + 1e-30))
    heard = (hertz >= LOUDNESS_BAND_HZ[0]) & (hertz <= LOUDNESS_BAND_HZ[1])
    level = float(np.sqrt(late[heard].sum() / (early[heard].sum() + 1e-30)))
    gains = gains.clip(level / 3, level * 3)  # a band that the music hardly reaches says little
    channels = [decaying_noise(audio.rate, analysis.decay_hz, analysis.decay_t60_s, seed, gains) for seed in range(2)]
    response = ImpulseResponse(_name_of(recording), audio.rate, np.column_stack(channels))
    return MadeRoom(round(min(level, 1.0), 2), response=response)


def _spectrum(audio: Audio, spans: tuple[tuple[int, int], ...]) -> tuple[Doubles, Doubles]:
    hertz, power = signal.welch(np.concatenate([audio.read(*span) for span in spans]), audio.rate, nperseg=2048, axis=0)
    return hertz, power.sum(axis=1, dtype=float)


def _name_of(recording: Recording) -> str:
    return recording.path.name if recording.path else "Untitled"
