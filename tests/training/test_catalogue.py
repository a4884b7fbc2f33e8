import numpy as np
import pytest
import soundfile

from engine.errors import SeccoError
from training.catalogue import Catalogue

DELTA = "CarlSouthall+MDBDrums/MDB Drums/audio/multi-tracks/Rock"
ALLOWED = {
    "sjinang+AdaptME/mir-1k/Wavfile/amy_1_01.wav",
    "xk-wang+SSVD-v2.0/train&valid/1011.flac",
    "GTSinger+GTSinger.github.io/assets/fr01_Breathy-x.wav",
    "GTSinger+GTSinger.github.io/assets/zh01_speech-x.wav",
    "flippy-fyp+Bach10_v1.1/01-Ach/01-Ach-violin.wav",
    "squallooo+MT5/client/multitrack/John McKay - Daisy/11_LeadVox1.mp3",
    "ichbinsoftware+everythingisremixed/src/1.H/1.H_Stem_BGVOX 1.m4a",
    f"{DELTA}/Rock_RAW/Rock_RAW_01_01.wav",
    f"{DELTA}/Rock_RAW/Rock_RAW_02_01.wav",
    "itsmusician+IR-Library/Plates/One/Sweeps/5s.wav",
}
KEPT_OUT = {
    "sjinang+AdaptME/mir-1k/Wavfile/annar_1_01.wav",
    "sjinang+AdaptME/mirex05/train01.wav",
    "xk-wang+SSVD-v2.0/test/100135.flac",
    "GTSinger+GTSinger.github.io/assets/svspen_DiffSinger-x.wav",
    "GTSinger+GTSinger.github.io/assets/0003-x.wav",
    "flippy-fyp+Bach10_v1.1/02-Ach/02-Ach-violin.wav",
    "flippy-fyp+Bach10_v1.1/01-Ach/01-Ach.wav",
    "squallooo+MT5/client/multitrack/AdmiralCrumple_KeepsFlowing/01_Kick1.mp3",
    "ichbinsoftware+everythingisremixed/src/1.H/1.H_Stem_BGVOX 1_mobile.m4a",
    "itsmusician+IR-Library/Hardware/Talkbox/Aah.wav",
}


@pytest.fixture
def data(tmp_path):
    left_and_right = 0.3 * np.sin(2 * np.pi * np.arange(16000)[:, None] / 16000 * [100, 440])
    for name in ALLOWED | KEPT_OUT:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(tmp_path / name, left_and_right, 16000, format="WAV")
    (tmp_path / DELTA / "Rock_METADATA.yaml").write_text(
        "filename: Rock_RAW_01_01.wav\n  instrument: drum set\n"
        "filename: Rock_RAW_02_01.wav\n  instrument: male singer\n"
    )
    return Catalogue(tmp_path)


def test_only_the_training_subsets_are_given(data):
    clips = data.voices() + data.produced_voices() + data.speech() + data.instruments() + data.rooms()
    clips += [clip for song in data.multitracks() for clip in song.voices + song.backing]
    assert {clip.path.relative_to(data.folder).as_posix() for clip in clips} == ALLOWED


def test_singers_are_told_from_players(data):
    songs = {
        song.name: [[c.label for c in side] for side in (song.voices, song.backing)] for song in data.multitracks()
    }
    assert songs["Rock"] == [["male singer"], ["drum set"]]
    assert songs["1.H"] == [["BGVOX 1"], []]
    assert [clip.label for clip in data.instruments()] == ["drum set", "violin"]


def test_a_karaoke_clip_has_its_voice_on_the_right(data, tmp_path):
    song = data.multitracks()[0]
    for clip, hertz in ((song.voices[0], 440), (song.backing[0], 100)):
        samples = clip.mapped(44100, tmp_path / "cache")
        assert samples.shape == (44100, 1)
        assert np.abs(np.fft.rfft(samples[:, 0])).argmax() == hertz


def test_absent_data_is_named(tmp_path, capsys):
    with pytest.raises(SeccoError, match="holds no rooms"):
        Catalogue(tmp_path).rooms()
    assert "oramics+sampled" in capsys.readouterr().err
