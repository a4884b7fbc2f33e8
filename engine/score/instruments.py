"""General MIDI's instruments, and the names that parts are given."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from engine.score.score import Part

GENERAL_MIDI = (
    "Piano,Bright Piano,Electric Grand,Honky-tonk Piano,Electric Piano,FM Piano,Harpsichord,Clavinet,"
    "Celesta,Glockenspiel,Music Box,Vibraphone,Marimba,Xylophone,Tubular Bells,Dulcimer,"
    "Drawbar Organ,Percussive Organ,Rock Organ,Church Organ,Reed Organ,Accordion,Harmonica,Bandoneon,"
    "Nylon Guitar,Steel Guitar,Jazz Guitar,Clean Guitar,Muted Guitar,Overdriven Guitar,Distorted Guitar,"
    "Guitar Harmonics,"
    "Acoustic Bass,Fingered Bass,Picked Bass,Fretless Bass,Slap Bass,Popped Bass,Synth Bass,FM Bass,"
    "Violin,Viola,Cello,Double Bass,Tremolo Strings,Pizzicato Strings,Harp,Timpani,"
    "Strings,Slow Strings,Synth Strings,Slow Synth Strings,Choir,Voice,Synth Voice,Orchestra Hit,"
    "Trumpet,Trombone,Tuba,Muted Trumpet,Horn,Brass,Synth Brass,Soft Synth Brass,"
    "Soprano Sax,Alto Sax,Tenor Sax,Baritone Sax,Oboe,English Horn,Bassoon,Clarinet,"
    "Piccolo,Flute,Recorder,Pan Flute,Blown Bottle,Shakuhachi,Whistle,Ocarina,"
    "Square Lead,Sawtooth Lead,Calliope Lead,Chiff Lead,Charang Lead,Voice Lead,Fifths Lead,Bass and Lead,"
    "New Age Pad,Warm Pad,Polysynth Pad,Choir Pad,Bowed Pad,Metallic Pad,Halo Pad,Sweep Pad,"
    "Rain,Soundtrack,Crystal,Atmosphere,Brightness,Goblins,Echoes,Sci-fi,"
    "Sitar,Banjo,Shamisen,Koto,Kalimba,Bagpipe,Fiddle,Shanai,"
    "Tinkle Bell,Agogo,Steel Drums,Woodblock,Taiko,Melodic Tom,Synth Drum,Reverse Cymbal,"
    "Fret Noise,Breath Noise,Seashore,Birdsong,Telephone,Helicopter,Applause,Gunshot"
)
PROGRAM_NAMES = GENERAL_MIDI.split(",")
KEYBOARDS = frozenset([*range(9), *range(16, 21)])
STRUCK_PROGRAMS = frozenset([*range(16), *range(24, 38), 45, 46, 47, *range(104, 109)])  # or plucked: a note fades
SUNG_PROGRAMS = frozenset([52, 53, 54, 85])
VOICE = PROGRAM_NAMES.index("Voice")
DRUM_CHANNEL = 9
OTHER_NAMES = {  # the beginnings of words, in the languages of printed scores
    "violoncell": "Cello",
    "contrab": "Double Bass",
    "kontrab": "Double Bass",
    "violon": "Violin",
    "bratsche": "Viola",
    "flaut": "Flute",
    "flöte": "Flute",
    "flûte": "Flute",
    "hautbois": "Oboe",
    "klarinett": "Clarinet",
    "fagot": "Bassoon",
    "basson": "Bassoon",
    "corno": "Horn",
    "tromba": "Trumpet",
    "trompet": "Trumpet",
    "posaune": "Trombone",
    "sax": "Alto Sax",
    "guitar": "Nylon Guitar",
    "organ": "Church Organ",
    "orgel": "Church Organ",
    "cembalo": "Harpsichord",
}
CHOIR = {"S": "Soprano", "A": "Alto", "T": "Tenor", "B": "Bass"}
CHOIRS = ("SA", "TB", "SATB")
VOICE_NAME = re.compile(
    r"(solo |lead )?(s[oa]pran[oi]?|mezzo.*|(contr)?alto?|t[eé]nore?|bar[iy]tone?|bass[eo]?|voices?|vocals?|voce|voix"
    r"|(sing)?stimme|gesang|canto|choir|chorus|coro|chor)( solo)?[ .\dI]*",
    re.IGNORECASE,
)


def program_named(name: str) -> int:
    """Return the instrument that a part's name speaks of, or else the piano."""
    known = {known.casefold(): known for known in PROGRAM_NAMES} | OTHER_NAMES
    found = [word for word in known if f" {word}" in f" {name.casefold()}"]
    return PROGRAM_NAMES.index(known[max(found, key=len)]) if found else 0


def is_voice_name(name: str) -> bool:
    return bool(VOICE_NAME.fullmatch(name))


def voice_names(name: str) -> list[str]:
    """Return the names in "Soprano Alto", "Flute/Oboe", "S A" or "Horn 1, 2". It is empty for any other name."""
    if numbered := re.fullmatch(r"(.*?\S) (\d|[IV]{1,3})(?: ?[,&+/.-] ?| and | )(\d|[IV]{1,3})\.?", name):
        return [f"{numbered[1]} {numbered[2]}", f"{numbered[1]} {numbered[3]}"]
    listed = [word.strip() for word in re.split(r"[,&+/]| and ", name)]
    words = [CHOIR.get(word.rstrip("."), word) for own in listed for word in (own if own in CHOIRS else own.split())]
    if len(words) > 1 and all(map(is_voice_name, words)) and not is_voice_name(name):
        return words
    return listed if len(listed) > 1 and all(listed) else []


def with_distinct_names(parts: Sequence[Part], mean_pitches: Sequence[float]) -> tuple[Part, ...]:
    """Name each nameless part after its instrument, and tell apart those that share a name."""
    names = [part.name or ("Drums" if part.is_drums else PROGRAM_NAMES[part.program]) for part in parts]
    counts = Counter(name.casefold() for name in names)
    for first in range(len(parts) - 1):
        pair = first, first + 1
        is_pair = names[first].casefold() == names[first + 1].casefold() and counts[names[first].casefold()] == 2
        if is_pair and all(parts[index].program in KEYBOARDS and not parts[index].is_drums for index in pair):
            lower, upper = sorted(pair, key=lambda index: mean_pitches[index])  # its staves, as two tracks
            names[upper], names[lower] = f"{names[upper]} (upper)", f"{names[lower]} (lower)"
    taken = {name.casefold() for name in names}
    numbers: Counter[str] = Counter()
    for index, name in enumerate(names):
        while counts[name.casefold()] > 1 and names[index].casefold() in taken:
            numbers[name.casefold()] += 1
            names[index] = name + (" ({})" if name[-1].isdigit() else " {}").format(numbers[name.casefold()])
        taken.add(names[index].casefold())
    return tuple(replace(part, name=name) for part, name in zip(parts, names, strict=True))
