"""Pairs of a voice and a backing, produced as a record's stems would be. Scenes are mixed from these."""

import numpy as np
from numpy.random import Generator
from scipy import fft, ndimage

from engine.arrays import Floats
from engine.dsp.pitch import to_midi
from training.catalogue import Clip, Multitrack
from training.separator import effects
from training.separator.effects import LENGTH, RATE, at_speed, compressed, filtered, levelled, panned, wavering
from training.separator.harmonies import harmony_singers
from training.separator.material import Material, pick, pick_by_share
from training.separator.synthetic import drone, struck_chords, synthetic_voice
from training.separator.yin import FRAMES, label_pitch

KARAOKE, SONG, STRANGERS, PLAYER = range(4)
"""A pair is mono at 16 kHz; or belongs together; or unrelated; or has an instrument in the voice's place."""

PAIR = np.dtype(
    [
        ("kind", np.int32),
        ("pitch", np.float32, FRAMES),
        ("chroma", np.float32, (2, 12)),
        ("voice", np.float16, (2, LENGTH)),
        ("backing", np.float16, (2, LENGTH)),
    ]
)
SONG_SHARES = {"music-delta": 0.45, "mt5": 0.3, "remixed": 0.25}
VOICE_SHARES = {"diffvox": 0.25, "gtsinger": 0.19, "mir-1k": 0.17, "makam": 0.07, "ssvd": 0.06, "ravdess": 0.06}
VOICE_SHARES |= {"gtsinger speech": 0.04, "ravdess speech": 0.05, "remixed": 0.04, "music-delta": 0.05, "choir": 0.02}
BACKING_SHARES = {"midi": 0.48, "mir-1k": 0.22, "music-delta": 0.14, "mt5": 0.05, "remixed": 0.07, "bach10": 0.04}
PLAYER_SHARES = {"philharmonia": 0.35, "bach10": 0.2, "music-delta": 0.45}
HARMONY_SHARE, DRONE_SHARE = 0.42, 0.06
NARROW_SOURCES = ("mir-1k", "choir")


def make_pairs(material: Material, count: int, random: Generator) -> np.ndarray:
    pairs = np.zeros(count, PAIR)
    for number in range(count):
        _, kind, make = RECIPES[random.choice(len(RECIPES), p=[recipe[0] for recipe in RECIPES])]
        voice, pitch, backing = make(material, random)
        pairs[number] = kind, pitch, [_chroma(voice), _chroma(backing)], levelled(voice), levelled(backing)
    return pairs


def _karaoke(material: Material, random: Generator) -> tuple[Floats, Floats, Floats]:
    song, speed = pick(material.songs["mir-1k"], random), _speed(random, 2.2) * 2 ** random.normal(0, 0.008)
    length = min(round(LENGTH * speed), len(material.samples(song.voices[0])))
    start = material.busy_start(song.voices[0], length, random, 1)
    voice, backing = (
        at_speed(np.tile(material.cut(clip, start, length), 3)[:, : round(LENGTH * speed)], speed)
        for clip in (song.voices[0], song.backing[0])
    )
    return voice, label_pitch(voice[0]), backing


def _song(material: Material, random: Generator) -> tuple[Floats, Floats, Floats]:
    song = pick([each for each in material.songs[pick_by_share(SONG_SHARES, random)] if each.voices], random)
    speed, leads = _speed(random, 2.5), [clip for clip in song.voices if "BG" not in clip.label] or song.voices
    length, lead = round(LENGTH * speed), pick(leads, random)
    start = material.busy_start(lead, length, random, 12)
    voice = at_speed(material.cut(lead, start, length), speed)
    others = [_placed(material.cut(clip, start, length), random, -7, 0.6) for clip in song.voices if clip != lead]
    voice, pitch = _produced(voice, material, random, may_tune=False)
    if others and random.random() < 0.7:
        voice = levelled(voice) + at_speed(np.sum(others, axis=0), speed)
    return voice, pitch, _mastered(_remixed(song, start, speed, material, random), material, random)


def _strangers(material: Material, random: Generator) -> tuple[Floats, Floats, Floats]:
    source = pick_by_share(VOICE_SHARES, random)
    speed = _speed(random, 2.2) * (1.12 if "speech" in source else 1)
    voice = material.passage(material.voices[source], speed, random)
    if source in NARROW_SOURCES:
        voice = effects.with_treble(voice, random)
    return *_produced(voice, material, random, may_tune="speech" not in source), _band(material, random)


def _choir(material: Material, random: Generator) -> tuple[Floats, Floats, Floats]:
    """A few of a choir's singers, who are real in their harmony, in place of the lead and the backing vocals."""
    clips, speed = material.voices["choir"], _speed(random, 2.5)
    chosen, length = [pick(clips, random) for _ in range(random.integers(2, 6))], round(LENGTH * speed)
    start = material.busy_start(chosen[0], length, random)
    lead, *others = (material.cut(clip, start, length) for clip in chosen)
    voice = at_speed(lead + np.sum([_placed(other, random, -3, 0.5) for other in others], axis=0), speed)
    voice = material.reverbs.added(effects.with_treble(voice, random), random, random.uniform(-20, -5))
    return voice, label_pitch(at_speed(lead, speed)[0]), _band(material, random)


def _player_and_band(material: Material, random: Generator) -> tuple[Floats, Floats, Floats]:
    player = material.passage(material.players[pick(["philharmonia", "bach10"], random)], _speed(random, 3), random)
    return material.reverbs.added(player, random, -14), label_pitch(player[0]), _band(material, random)


def _synthetic(material: Material, random: Generator) -> tuple[Floats, Floats, Floats]:
    voice, chords = synthetic_voice(random), struck_chords(random)
    pitch = label_pitch(voice[0])
    if random.random() < 0.5:
        chords = levelled(drone(random)) + levelled(chords) * np.float32(random.choice([0, 0.3, 1]))
    if random.random() < 0.45:
        wet_db = random.uniform(-15, 1)
        voice, chords = (material.reverbs.added(sound, random, wet_db) for sound in (voice, chords))
    return voice, pitch, chords


def _organ(material: Material, random: Generator) -> tuple[Floats, Floats, Floats]:
    """Nobody sings, so that a held tone is not taken for want of a better voice."""
    backing = levelled(drone(random)) + levelled(struck_chords(random), random.uniform(-15, 3))
    return np.zeros_like(backing), np.zeros(FRAMES, np.float32), backing


RECIPES = (
    (0.01, KARAOKE, _organ),
    (0.01, SONG, _organ),
    (0.21, KARAOKE, _karaoke),
    (0.03, STRANGERS, _choir),
    (0.16, SONG, _song),
    (0.5, STRANGERS, _strangers),
    (0.03, PLAYER, _player_and_band),
    (0.05, SONG, _synthetic),
)


def _produced(voice: Floats, material: Material, random: Generator, *, may_tune: bool) -> tuple[Floats, Floats]:
    """Return a lead vocal with its effects and its other singers, and the lead's pitch."""
    voice = filtered(voice, "highpass", random.uniform(60, 200))
    pitch = label_pitch(voice[0])
    if may_tune and random.random() < 0.25:
        voice = _tuned(voice, pitch, random)
        pitch = label_pitch(voice[0])
    if random.random() < 0.8:
        voice = compressed(voice, random)
    if random.random() < 0.7:  # presence
        voice = voice + filtered(voice, "highpass", random.uniform(1500, 6000), 1) * np.float32(random.uniform(0.3, 2))
    if random.random() < 0.12:
        voice = effects.overdriven(voice, random.uniform(0.5, 4))
    lead = voice[0]
    if random.random() < 0.3:
        width, gain = random.uniform(0, 1), np.float32(10 ** random.uniform(-0.7, 0))
        for side in (-1, 1)[: random.integers(1, 3)]:
            voice = voice + gain * panned(wavering(lead, random, 0.008, random.uniform(0.002, 0.015)), side * width)
    if random.random() < HARMONY_SHARE:
        voice = voice + harmony_singers(lead, pitch, random)
    if random.random() < 0.25:
        echo, gap = filtered(lead, "lowpass", random.uniform(2000, 8000), 1), int(RATE * random.uniform(0.07, 0.5))
        gain, pan = np.float32(10 ** random.uniform(-1, -0.45)), random.choice([0, 0.9])
        for repeat in (1, 2, 3):
            voice[:, repeat * gap :] += panned(echo[: -repeat * gap], pan * (-1) ** repeat) * gain / 2 ** (repeat - 1)
    if random.random() < 0.8:
        voice = material.reverbs.added(voice, random, min(random.normal(-12.5, 5.5), 0))
    return voice, pitch


def _tuned(voice: Floats, pitch: Floats, random: Generator) -> Floats:
    """Pull the pitch to the nearest semitone, by playing a little faster or slower."""
    known = np.nan_to_num(pitch)
    error = (np.rint(ndimage.median_filter(known, 7)) - known).clip(-0.8, 0.8) * (known > 0)
    strength = min(random.uniform(0.6, 1.4), 1)
    speeds = 2 ** (np.interp(np.arange(LENGTH) * FRAMES / LENGTH, np.arange(FRAMES), error) * strength / 12)
    return effects.read_at(voice, np.cumsum(speeds))


def _band(material: Material, random: Generator) -> Floats:
    source = pick_by_share(BACKING_SHARES, random)
    if source == "midi":
        band = levelled(effects.mid_side(pick(material.synthesised, random)))
        if random.random() < 0.3:
            band += _drums(material, random)
    else:
        song, speed = pick(material.songs[source], random), _speed(random, 3)
        start = material.busy_start(pick(song.backing, random), round(LENGTH * speed), random)
        band = levelled(_remixed(song, start, speed, material, random))
        if source in NARROW_SOURCES:
            band = effects.with_treble(band, random)
            band[1] = np.roll(filtered(band[0], "highpass", 200, 1), random.integers(100, 900)) * random.uniform(0, 0.7)
    if random.random() < 0.35:
        source = pick_by_share(PLAYER_SHARES, random)
        is_guitar = source == "music-delta"
        speed = _speed(random, 4) * random.choice([1, 1.5, 2] if is_guitar else [1])
        player = material.passage(material.players[source], speed, random)[0]
        if random.random() < (0.6 if is_guitar else 0.25):
            player = effects.bent(player, random)
        if random.random() < 0.4:
            player = effects.through_amplifier(player, random)
        band += panned(levelled(player, random.uniform(-12, 0)), random.normal(0, 0.3))
    if random.random() < DRONE_SHARE:
        band += levelled(drone(random), random.uniform(-10, 5))
    return _mastered(band, material, random)


def _drums(material: Material, random: Generator) -> Floats:
    songs = material.songs["music-delta"] + material.songs["mt5"] + material.songs["remixed"]
    names = ("drum", "overhead", "beat", "hats", "break")
    kits = [clip for song in songs for clip in song.backing if any(name in clip.label.lower() for name in names)]
    return material.passage([pick(kits, random)], _speed(random, 2), random) * np.float32(10 ** random.uniform(-0.7, 0))


def _remixed(song: Multitrack, start: int, speed: float, material: Material, random: Generator) -> Floats:
    length, kept_share = round(LENGTH * speed), random.choice([0.6, 1, 1])
    tracks = [clip for clip in song.backing if random.random() < kept_share] or [pick(song.backing, random)]
    if len(tracks) > 10:
        tracks = [tracks[number] for number in random.permutation(len(tracks))[:10]]
    return at_speed(np.sum([_track(clip, start, length, material, random) for clip in tracks], axis=0), speed)


def _track(clip: Clip, start: int, length: int, material: Material, random: Generator) -> Floats:
    sound, label = material.cut(clip, start, length), clip.label.lower()
    if not any(name in label for name in ("guitar", "gtr")):
        is_small = any(name in label for name in ("tom", "room", "hh", "hat", "crash"))
        return _placed(sound, random, -9 if is_small else 0, 0.4 if clip.source.name == "bach10" or is_small else 0.03)
    guitar = sound[0]
    if random.random() < 0.25:
        guitar = levelled(effects.through_amplifier(guitar, random))
    if random.random() < 0.3:  # double-tracked
        second, width = np.roll(guitar, random.integers(300, 1200)), random.uniform(0.5, 1)
        return (panned(guitar, width) + panned(second, -width)) * np.float32(10 ** random.normal(-0.15, 0.15))
    return _placed(np.stack([guitar, 0 * guitar]), random, 0, random.choice([0.1, 0.6]))


def _placed(sound: Floats, random: Generator, level_db: float, spread: float) -> Floats:
    placed = panned(sound[0], np.clip(random.normal(0, spread), -1, 1))
    placed[1] += sound[1]
    return placed * np.float32(10 ** (random.normal(level_db, 3.5) / 20))


def _mastered(band: Floats, material: Material, random: Generator) -> Floats:
    if random.random() < 0.65:
        band = material.reverbs.added(band, random, random.uniform(-20, -4))
    if random.random() < 0.5:
        band = compressed(band, random)
    return effects.overdriven(band, random.uniform(0.2, 0.8)) if random.random() < 0.15 else band


def _speed(random: Generator, semitones: float) -> float:
    """Whole semitones, so that strangers stay in tune with each other."""
    return 2 ** (np.rint(random.normal(0, semitones)).clip(-7, 7) / 12)


_TONAL_BINS = np.arange(120 * LENGTH // RATE, 1500 * LENGTH // RATE)
_PITCH_CLASSES = np.rint(to_midi(_TONAL_BINS * RATE / LENGTH)).astype(int) % 12


def _chroma(sound: Floats) -> Floats:
    chroma = np.sqrt(np.bincount(_PITCH_CLASSES, np.abs(fft.rfft(sound[0])[_TONAL_BINS]) ** 2))
    return (chroma - chroma.mean()) / (chroma.std() + 1e-9)
