"""The demo's music: eight bars in G major for a voice, keys, bass and drums."""

from engine.score.score import Bar, Notes, Part, Score

BEAT_S, BEATS_IN_BAR = 0.6, 4
VOICE, KEYS, BASS, DRUMS = range(4)
PARTS = (Part("Voice", 53), Part("Keys", 4), Part("Bass", 33), Part("Drums", is_drums=True))
KICK, SNARE, HAT = 36, 38, 42

# For each bar: the bass note, the chord, and the sung (beat, beats, pitch).
BARS = (
    (43, (50, 55, 59), ()),
    (43, (50, 55, 59), ((0, 1, 62), (1, 1, 67), (2, 1.7, 71))),
    (40, (52, 55, 59), ((0, 1, 69), (1, 1, 67), (2, 1.5, 64))),
    (36, (52, 55, 60), ((0, 1, 64), (1, 1, 67), (2, 1, 72), (3, 1, 71))),
    (38, (50, 54, 57), ((0, 3, 69),)),
    (40, (52, 55, 59), ((0, 1, 71), (1, 1.5, 74), (2.5, 0.5, 71), (3, 0.8, 67))),
    (36, (52, 57, 60), ((0, 1.5, 69), (1.5, 0.5, 64), (2, 1, 66), (3, 1, 69))),
    (43, (50, 55, 59), ((0, 3.5, 67),)),
)
STRUMS = ((0, 1.5), (1.5, 1), (2.5, 1.4))
BASS_LINE = ((0, 1.4, 0), (1.5, 0.4, 0), (2, 1.8, 7))
GROOVE = ((0, KICK), (1, SNARE), (2, KICK), (2.5, KICK), (3, SNARE), *((beat / 2, HAT) for beat in range(8)))


def demo_score() -> Score:
    rows: list[tuple[float, float, float, int, int, int]] = []
    for number, (root, chord, sung) in enumerate(BARS):
        is_last = number == len(BARS) - 1
        strums, line = (((0, 3.5),), ((0, 3.5, 0),)) if is_last else (STRUMS, BASS_LINE)
        events = [(beat, beats, pitch, VOICE) for beat, beats, pitch in sung]
        events += [(beat, beats, pitch, KEYS) for beat, beats in strums for pitch in chord]
        events += [(beat, beats, root + step, BASS) for beat, beats, step in line]
        events += [(beat, 0.25, drum, DRUMS) for beat, drum in (GROOVE[:1] if is_last else GROOVE)]
        first = number * BEATS_IN_BAR
        rows += [
            ((first + at) * BEAT_S, (first + at + beats) * BEAT_S, key, 90, part, 0) for at, beats, key, part in events
        ]
    beats_s = [tuple((bar * BEATS_IN_BAR + beat) * BEAT_S for beat in range(BEATS_IN_BAR)) for bar in range(len(BARS))]
    return Score(
        "Demo", PARTS, Notes.of(rows), tuple(Bar(bar, beats[0], beats) for bar, beats in enumerate(beats_s, 1))
    )
