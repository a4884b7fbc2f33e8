"""The public data that networks may learn from, with its credit and terms.

Only the files that are selected here may be trained on. Much else in these repositories is kept for testing.
"""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["voice", "produced voice", "speech", "instrument", "track", "room"]


@dataclass(frozen=True)
class Selection:
    kind: Kind
    folder: str
    pattern: str  # matches a whole path inside `folder`; it may capture the clip's `group` and `label`
    label: str = ""  # where the pattern captures none
    channel: int | None = None  # where only one holds this sound


@dataclass(frozen=True)
class Source:
    name: str
    repository: str  # on GitHub
    credit: str
    terms: str
    selections: tuple[Selection, ...]
    has_raw_tracks: bool = True  # its tracks have no effects on them

    @property
    def folder_name(self) -> str:
        return self.repository.replace("/", "+")


_MIR_1K_CLIP = r"(?:abjones|amy|Ani|ariel|bobon|davidson|heycat|khair|stool)_\d+_\d+"
_NOT_SYNTHESISED = r"(?!.*(?:DiffSinger|RMSSinger|StyleSinger|AlignSTS)|000\d)"
_RESPONSES = "samples/audio/impulse-responses"
_MT5_SONG = r"(?:Big Stone Culture|John McKay|How To Kill A Conversation)[^/]*"

SOURCES = (
    Source(
        "mir-1k",
        "sjinang/AdaptME",
        "MIR-1K, by Hsu and Jang",
        "for research",
        (
            Selection("track", "mir-1k/Wavfile", rf"(?P<group>{_MIR_1K_CLIP})\.wav", "singer", channel=1),
            Selection("track", "mir-1k/Wavfile", rf"(?P<group>{_MIR_1K_CLIP})\.wav", "backing", channel=0),
        ),
    ),
    Source("ssvd", "xk-wang/SSVD-v2.0", "SSVD", "none stated", (Selection("voice", "train&valid", r"[^/]+\.flac"),)),
    Source(
        "gtsinger",
        "GTSinger/GTSinger.github.io",
        "GTSinger, by Zhang, Pan and others",
        "none stated",
        (
            Selection("voice", "assets", rf"{_NOT_SYNTHESISED}(?!.*[Ss]peech)[^/]+\.wav"),
            Selection("speech", "assets", rf"{_NOT_SYNTHESISED}(?=.*[Ss]peech)[^/]+\.wav"),
        ),
    ),
    Source(
        "makam",
        "MTG/turkish-makam-acapella-sections-dataset",
        "Turkish makam a cappella sections, by Dzhambazov",
        "CC BY 4.0",
        (Selection("voice", "", r"(?P<group>barbaros|goekhan|guelcin|guelen|idil|safiye)/[^/]+\.wav"),),
    ),
    Source(
        "ravdess",
        "arryan231/speechemotionrecognition",
        "RAVDESS, by Livingstone and Russo",
        "CC BY-NC-SA, which this copy does not state",
        (
            Selection("voice", "Audio_Song_Actors_01-24", r"(?P<group>Actor_\d+)/[^/]+\.wav"),
            Selection("speech", "Audio_Speech_Actors_01-24", r"(?P<group>Actor_\d+)/[^/]+\.wav"),
        ),
    ),
    Source(
        "diffvox",
        "iamycy/diffvox-demo",
        "lead vocals from MedleyDB",
        "none found",
        (
            Selection("voice", "assets/audio", r"(?P<group>[^/]+)/dry\.mp3"),
            Selection("produced voice", "assets/audio", r"(?P<group>[^/]+)/wet\.mp3"),
        ),
    ),
    Source(
        "choir",
        "schufo/umss",
        "the Choral Singing Dataset, by Cuesta and others",
        "not checked",
        (Selection("voice", "Datasets/ChoralSingingDataset/Nino_Dios/audio_16kHz", r"[^/]+\.wav"),),
    ),
    Source(
        "remixed",
        "ichbinsoftware/everythingisremixed",
        "Software-Entwicklungskit",
        "CC0",
        (Selection("track", "src", r"(?P<group>[^/]+)/[^/]+_Stem_(?P<label>[^/]+)(?<!_mobile)\.m4a"),),
        has_raw_tracks=False,
    ),
    Source(
        "music-delta",
        "CarlSouthall/MDBDrums",
        "Music Delta, from MedleyDB",
        "CC BY-NC-SA 4.0",
        (Selection("track", "MDB Drums/audio/multi-tracks", r"(?P<group>[^/]+)/[^/]+_RAW/[^/]+\.wav"),),
    ),
    Source(
        "mt5",
        "squallooo/MT5",
        "Big Stone Culture, John McKay, and How To Kill A Conversation",
        "none stated",
        (Selection("track", "client/multitrack", rf"(?P<group>{_MT5_SONG})/\d+_(?P<label>[^/]+)\.mp3"),),
    ),
    Source(
        "bach10",
        "flippy-fyp/Bach10_v1.1",
        "Bach10, by Duan and Pardo",
        "a citation is asked for",
        (Selection("track", "", r"(?P<group>0[13579]-\w+)/(?P=group)-(?P<label>\w+)\.wav"),),
    ),
    Source(
        "philharmonia",
        "skratchdot/philharmonia-samples",
        "the Philharmonia Orchestra",
        "CC BY-SA 3.0",
        (Selection("instrument", "audio", r"(?P<group>(?P<label>[^/]+))/.+\.mp3"),),
    ),
    Source(
        "ir-library",
        "itsmusician/IR-Library",
        "Conner",
        "MIT",
        (
            Selection("room", "Rooms", r"(?P<group>.+)/[^/]+\.wav|[^/]+\.wav", "room"),
            Selection("room", "Outdoors", r"(?P<group>.+)/[^/]+\.wav|[^/]+\.wav", "outdoors"),
            Selection("room", "Plates", r"(?P<group>[^/]+)/.+\.wav", "plate"),
            Selection("room", "Springs", r"(?P<group>[^/]+)/.+\.wav", "spring"),
        ),
    ),
    Source(
        "web-audio",
        "cwilso/web-audio-samples",
        "the concert hall is by Merimaa, Peltonen and Lokki",
        "the hall is not for commercial use; none stated for the rest",
        (Selection("room", _RESPONSES, r"(?P<group>binaural|tim-warehouse|house-impulses)/.+\.wav", "room"),),
    ),
    Source(
        "oramics",
        "oramics/sampled",
        "the plates are by Hopkins, the spaces by Voxengo",
        "the plates are Creative Commons; the spaces are free for any use",
        (
            Selection("room", "IR", r"(?P<group>EMT140-Plate)/.+\.wav", "plate"),
            Selection("room", "IR/Voxengo", r".+\.wav", "modelled"),
        ),
    ),
    Source(
        "hybrid-reverb",
        "jpcima/HybridReverb2-impulse-response-database",
        "Borß and Martin",
        "CC BY-SA 4.0",
        (Selection("room", "RIR_Database", r"(?P<group>[^/]+)/.+\.flac", "modelled"),),
    ),
)
