"""General MIDI's instruments, and the names that parts are given."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from engine.score.score import Part

PROGRAM_NAMES = (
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
).split(",")
KEYBOARDS = frozenset([*range(9), *range(16, 21)])
DRUM_CHANNEL = 9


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
    numbers: Counter[str] = Counter()
    for index, name in enumerate(names):
        if counts[name.casefold()] > 1:
            while f"{name} {numbers[name.casefold()] + 1}".casefold() in counts:
                numbers[name.casefold()] += 1
            numbers[name.casefold()] += 1
            names[index] = f"{name} {numbers[name.casefold()]}"
    return tuple(replace(part, name=name) for part, name in zip(parts, names, strict=True))
