"""What is to go into one export. A format's writer takes what it can hold, and the user is told of the rest."""

import re
from collections.abc import Iterable
from typing import Any

from engine.audio.encoding import Encoding
from engine.audio.formats import listed
from engine.audio.metadata import Artwork, Cue, SampleLoop, Tags, as_chapters
from engine.audio.recording import Recording

OF_THE_OLD_CODING = ("encoder", "encoder_options", "encoder settings", "itunsmpb", "waveformatextensible_channel_mask")
OF_THE_OLD_LOUDNESS = ("replaygain_", "r128_", "itunnorm", "mp3gain_")
OF_THE_OLD_TIMES = ("cuesheet",)
SYNONYMS = {
    "description": "comment",
    "unsyncedlyrics": "lyrics",
    "album artist": "albumartist",
    "album_artist": "albumartist",
    "totaltracks": "tracktotal",
    "totaldiscs": "disctotal",
    "year": "date",
}
CHUNK_TITLES = {
    b"bext": "the Broadcast WAV time stamp and description",
    b"iXML": "iXML",
    b"smpl": "the sampler's settings",
    b"INST": "the sampler's settings",
}
LYRIC_STAMP = re.compile(r"(?<=[\[<])(\d{1,3}):(\d\d(?:\.\d+)?)(?=[\]>])")  # as in LRC


class Cargo:
    def __init__(self, like: Recording, encoding: Encoding, *, is_turned: bool = False) -> None:
        self.like, self.metadata, self.encoding, self.is_turned = like, like.metadata, encoding, is_turned
        self._taken: set[str] = set()
        self._lost: list[str] = []
        self._said: list[str] = []
        self.tags: Tags = tuple(
            (name, self.placed_lyrics(text) if "lyrics" in name else text)
            for name, text in like.tags
            if self.is_true(name)
        )

    def is_true(self, tag_name: str) -> bool:
        """Whether a tag of this name still holds for the export."""
        name = tag_name.lower()
        if self.is_turned and name.startswith(OF_THE_OLD_LOUDNESS):
            self.say("its ReplayGain tags were left out, since its loudness is new")
            return False
        if name in OF_THE_OLD_TIMES and not self.metadata.timeline.is_whole:
            self.lose_to_time("its cue sheet")
            return False
        return name not in OF_THE_OLD_CODING

    @property
    def keeps_sample_times(self) -> bool:
        return self.metadata.timeline.is_whole and self.encoding.rate == self.metadata.rate

    def placed_lyrics(self, text: str) -> str:
        timeline = self.metadata.timeline

        def moved(stamp: re.Match[str]) -> str:
            minutes, seconds = divmod(round(timeline.at(60 * int(stamp[1]) + float(stamp[2])), 2), 60)
            return f"{minutes:02.0f}:{seconds:05.2f}"

        def is_held(line: str) -> bool:
            times_s = [60 * int(minutes) + float(seconds) for minutes, seconds in LYRIC_STAMP.findall(line)]
            return not times_s or any(map(timeline.holds, times_s))

        return text if timeline.is_whole else LYRIC_STAMP.sub(moved, "".join(filter(is_held, text.splitlines(True))))

    def take(self, *kinds: str) -> None:
        self._taken.update(kinds)

    def native(self, scheme: str) -> Any:
        """Return the input's own tags, if they are in this scheme."""
        native = self.metadata.native
        if native is None or native.scheme != scheme:
            return None
        self.take("native")
        return native.content

    def take_artwork(self) -> tuple[Artwork, ...]:
        self.take("artwork")
        return self.metadata.artwork

    def take_cues(self) -> list[Cue]:
        self.take("cues")
        return self.metadata.placed(self.metadata.cues)

    def take_loops(self) -> list[SampleLoop]:
        self.take("loops")
        return self.metadata.placed_loops()

    def take_chunks(self, chunk_format: str) -> tuple[tuple[bytes, bytes], ...]:
        if chunk_format != self.metadata.chunk_format:
            return ()
        self.take("chunks")
        return self.metadata.chunks

    def take_chapters(self) -> list[Cue]:
        """Cues that have found no place of their own serve as chapters, if there are none."""
        self.take("chapters")
        chapters = self.metadata.placed(self.metadata.chapters)
        if not self.metadata.chapters and "cues" not in self._taken and (chapters := self.take_cues()):
            self.say(f"{self.encoding.format.title} cannot hold cues, so the markers were written as chapters")
        return as_chapters(chapters, self.encoding.seconds)

    def say(self, notice: str) -> None:
        self._said.append(notice)

    def lose(self, what: str) -> None:
        self._lost.append(what)

    def lose_to_time(self, what: str) -> None:
        self.say(f"{what} was left out, since Secco cannot move the times in it")

    def lose_layout(self, written: Iterable[str]) -> None:
        own = " ".join(self.encoding.speakers) or "channels that are for no speakers"
        self.say(f"{self.encoding.title} cannot hold the speaker layout ({own}), so it says {' '.join(written)}")

    def notices(self) -> list[str]:
        metadata, streams = self.metadata, self.like.streams
        carried = {
            "artwork": ["the cover art"] * bool(metadata.artwork),
            "cues": ["the cues"] * bool(metadata.placed(metadata.cues)),
            "chapters": ["the chapters"] * bool(metadata.placed(metadata.chapters)),
            "loops": ["the loops"] * bool(metadata.placed_loops()),
            "native": list(metadata.native.untranslated) if metadata.native else [],
            "chunks": [chunk_title(name) for name, _ in metadata.chunks],
            "tracks": ["the other sound tracks"]
            * bool(streams and not streams.has_picture and streams.sound_tracks[1:]),
        }
        lost = [*self._lost, *(what for kind, found in carried.items() if kind not in self._taken for what in found)]
        notices = list(dict.fromkeys(self._said))
        if lost := list(dict.fromkeys(lost)):
            notices.append(f"left out, since {self.encoding.format.title} cannot hold it: {listed(lost)}")
        if metadata.unread:
            notices.append(f"left out, since it could not be read from the input: {listed(list(metadata.unread))}")
        return notices


def chunk_title(name: bytes) -> str:
    return CHUNK_TITLES.get(name) or f"the chunk {name.decode('ascii', 'replace').strip()!r}"


def by_name(tags: Tags) -> dict[str, list[str]]:
    """Gather each name's texts for a scheme other than Vorbis's: one name for a thing, and totals as in 3/12."""
    names = {name for name, _ in tags}
    gathered: dict[str, list[str]] = {}
    for name, text in tags:
        gathered.setdefault(name if SYNONYMS.get(name) in names else SYNONYMS.get(name, name), []).append(text)
    for number, total in (("tracknumber", "tracktotal"), ("discnumber", "disctotal")):
        if number in gathered and total in gathered and "/" not in gathered[number][0]:
            gathered[number] = [f"{gathered[number][0]}/{gathered.pop(total)[0]}"]
    return gathered
