"""What each scheme calls a tag. Any other goes under its own name, as TXXX in ID3 and as a free atom in MP4."""

# (Vorbis comment, ID3 frame, MP4 atom, WAV's INFO chunk)
NAMES = (
    ("title", "TIT2", "©nam", "INAM"),
    ("artist", "TPE1", "©ART", "IART"),
    ("album", "TALB", "©alb", "IPRD"),
    ("albumartist", "TPE2", "aART", ""),
    ("date", "TDRC", "©day", "ICRD"),
    ("originaldate", "TDOR", "", ""),
    ("releasedate", "TDRL", "", ""),
    ("tracknumber", "TRCK", "trkn", "ITRK"),
    ("discnumber", "TPOS", "disk", ""),
    ("genre", "TCON", "©gen", "IGNR"),
    ("copyright", "TCOP", "cprt", "ICOP"),
    ("comment", "COMM", "©cmt", "ICMT"),
    ("lyrics", "USLT", "©lyr", ""),
    ("composer", "TCOM", "©wrt", ""),
    ("lyricist", "TEXT", "", ""),
    ("conductor", "TPE3", "", ""),
    ("remixer", "TPE4", "", ""),
    ("grouping", "TIT1", "©grp", ""),
    ("subtitle", "TIT3", "", ""),
    ("discsubtitle", "TSST", "", ""),
    ("work", "", "©wrk", ""),
    ("movementname", "MVNM", "©mvn", ""),
    ("bpm", "TBPM", "tmpo", ""),
    ("key", "TKEY", "", ""),
    ("mood", "TMOO", "", ""),
    ("isrc", "TSRC", "", ""),
    ("label", "TPUB", "", ""),
    ("language", "TLAN", "", "ILNG"),
    ("media", "TMED", "", "IMED"),
    ("compilation", "TCMP", "cpil", ""),
    ("encodedby", "TENC", "©enc", "ITCH"),
    ("encoder", "TSSE", "©too", "ISFT"),
    ("titlesort", "TSOT", "sonm", ""),
    ("artistsort", "TSOP", "soar", ""),
    ("albumsort", "TSOA", "soal", ""),
    ("albumartistsort", "TSO2", "soaa", ""),
    ("composersort", "TSOC", "soco", ""),
    ("originalartist", "TOPE", "", ""),
    ("originalalbum", "TOAL", "", ""),
    ("website", "WOAR", "", ""),
    ("description", "", "desc", ""),
    ("engineer", "", "", "IENG"),
    ("keywords", "", "", "IKEY"),
    ("subject", "", "", "ISBJ"),
    ("source", "", "", "ISRC"),
)
ID3_FRAMES, MP4_ATOMS, INFO_CHUNKS = ({row[0]: row[at] for row in NAMES if row[at]} for at in (1, 2, 3))
# Taggers spell these out in ID3 and MP4.
FREE_NAMES = {
    "musicbrainz_albumid": "MusicBrainz Album Id",
    "musicbrainz_artistid": "MusicBrainz Artist Id",
    "musicbrainz_albumartistid": "MusicBrainz Album Artist Id",
    "musicbrainz_releasegroupid": "MusicBrainz Release Group Id",
    "musicbrainz_releasetrackid": "MusicBrainz Release Track Id",
    "acoustid_id": "Acoustid Id",
}


def name_of(code: str, scheme: dict[str, str]) -> str | None:
    return next((name for name, own in scheme.items() if own == code), None)


def free_name(name: str) -> str:
    return FREE_NAMES.get(name, name.upper())


def name_of_free(description: str) -> str:
    return name_of(description, FREE_NAMES) or description.lower()
