"""The first stage of the render: less room and noise, in the whole recording or in one stem.

Its slow parts are imported as they run, so that the window can open before numba and scipy have loaded.
"""

from dataclasses import replace

from engine.audio.audio import Audio
from engine.mixer.balance import Balance
from engine.mixer.edits import NoteMarks
from engine.mixer.stem import Stem
from engine.noise.profile import DEEPEST_DB, NoiseProfile
from engine.progress import Progress
from engine.project.analyses import ROOM, Analysis, Partial
from engine.project.edits import Edits
from engine.project.song import Song
from engine.project.stem_sources import StemSource, source_of
from engine.room.analysis import RoomAnalysis, analyse_room
from engine.room.edits import MadeRoom, RoomEdits
from engine.values import fingerprint

BLOCK_S = 1
SEPARATED_BLOCK_S = 2


def treatable_stems(edits: Edits) -> dict[Stem, StemSource]:
    """Return the stems whose room can be changed alone, whether or not their strips are in force."""
    stems: dict[Stem, StemSource] = {}
    for by_score in (False, True):
        either = edits.with_mix(prefers_score=by_score)
        source = source_of(either)
        stems |= dict.fromkeys(source.stems(either), source)
    return stems


def treated_stem(edits: Edits) -> Stem | None:
    """Return None where the whole recording is treated, as it is again once the chosen stem is gone."""
    return (
        next((stem for stem in treatable_stems(edits) if stem.id == edits.room.only), None) if edits.room.only else None
    )


def room_analysis(edits: Edits) -> Analysis:
    return STEM_ROOM if treated_stem(edits) else ROOM


def measured_room(song: Song) -> RoomAnalysis | None:
    return song.found.get(room_analysis(song.edits).key(song))


def measured_noise(song: Song) -> NoiseProfile | None:
    return song.found.get(NOISE.key(song))


def treated_sound(song: Song) -> Audio | None:
    """Return the sound whose room is changed, or None until its stem can be separated."""
    stem = treated_stem(song.edits)
    if stem is None:
        return _without_hum(song)
    source = treatable_stems(song.edits)[stem]
    mix = replace(song.edits.mix, strips=(), notes=NoteMarks(), prefers_score=stem.is_of_score)
    song = song.with_edits(replace(song.edits, mix=mix))
    if (stem_filter := source.stem_filter(song)) is None:
        return None
    stems = source.stems(song.edits)
    alone = Balance(song.audio, (), stem_filter, stems, mix).sounds()[stems.index(stem)]
    return alone.in_blocks(SEPARATED_BLOCK_S * alone.rate, song.memo)


def found_reverb(song: Song) -> Audio | None:
    """Return what an amount of 1 takes out, once the room is measured."""
    from engine.room.render import weighted_reverb

    sound, room = treated_sound(song), measured_room(song)
    return weighted_reverb(sound, room, song.edits.room, song.memo) if sound and room else None


def with_recorded_room(song: Song, edits: RoomEdits) -> Audio:
    """Return the recording with its own room at these edits' amount, and less noise. No room is added."""
    from engine.room.render import with_room

    base, sound, noise = _without_hum(song), treated_sound(song), measured_noise(song)
    result = base
    if sound is not None and edits.needs_analysis:
        roomed = with_room(sound, measured_room(song), replace(edits, made_room=MadeRoom()), song.memo)
        result = roomed if sound.key == base.key else base.plus(roomed.minus(sound))
    if noise is None or not edits.noise:
        return result
    from engine.noise.wiener import with_less_noise

    result = with_less_noise(result, base, noise, edits.noise, song.memo).in_blocks(BLOCK_S * base.rate, song.memo)
    hum_left = (1 - edits.noise) * 10 ** (-edits.noise * DEEPEST_DB / 20)
    return result.plus(song.audio.minus(base).times(hum_left)) if noise.mains_hz and hum_left else result


def _without_hum(song: Song) -> Audio:
    """Hum goes first, while it is still steady. All of it goes, so that the slider need not find the reverb again."""
    noise = measured_noise(song)
    if noise is None or not (song.edits.room.noise and noise.mains_hz):
        return song.audio
    from engine.noise.hum import hum_of

    hum = hum_of(song.audio, noise.hum_hz, noise.hum_amplitudes)
    return song.audio.minus(hum.in_blocks(5 * hum.rate, song.memo))


def _stem_room_key(song: Song) -> str | None:
    """A better separation of the same stem leaves its room the same, so the separator is no part of this."""
    stem = treated_stem(song.edits)
    return fingerprint("stem room", song.room_key, stem) if stem else None


def _separating(song: Song) -> tuple[Analysis, ...]:
    stem = treated_stem(song.edits)
    return treatable_stems(song.edits)[stem].analyses if stem else ()


def _find_stem_room(song: Song, on_partial: Partial, progress: Progress) -> RoomAnalysis:
    sound, settings = treated_sound(song), song.edits.room.analysis_settings
    assert sound is not None
    key = fingerprint("room", sound.key, settings)
    return song.memo.recall_lasting(key, RoomAnalysis, lambda: analyse_room(sound, settings, progress))


def _find_noise(song: Song, on_partial: Partial, progress: Progress) -> NoiseProfile:
    from engine.noise.measure import measure_noise

    audio, span_s = song.audio, song.edits.room.noise_span_s
    return song.memo.recall_lasting(str(NOISE.key(song)), NoiseProfile, lambda: measure_noise(audio, span_s, progress))


STEM_ROOM = Analysis("Measuring the stem's room", _stem_room_key, _find_stem_room, _separating)
NOISE = Analysis(
    "Measuring the noise", lambda song: fingerprint("noise", song.audio.key, song.edits.room.noise_span_s), _find_noise
)
