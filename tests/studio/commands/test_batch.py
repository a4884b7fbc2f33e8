"""Folders, presets and the flags of an export, in the terminal and from Python."""

import struct
from pathlib import Path

import numpy as np
import pytest
import soundfile

import secco
from engine.audio import writer
from engine.audio.reader import read_recording
from engine.mixer.edits import StemStrip, Strip
from engine.practice.edits import Marker
from engine.project.edits import Edits
from engine.project.open_save import save_song
from engine.project.presets import preset_of
from engine.project.song import Song
from tests.engine.audio.probing import add_chunks, chunk, probe, probed_chapters, probed_tags
from tests.engine.audio.test_video import concert, packets
from tests.sounds import RATE, noise

QUIETER = Edits().with_mix(master_db=-6)


@pytest.fixture(autouse=True)
def songs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SECCO_HOME", str(tmp_path / "home"))
    Path("in").mkdir()
    for name in ("a.wav", "b.flac", "c.wav"):
        soundfile.write(f"in/{name}", noise(1), RATE, "PCM_24")
    Path("in/notes.txt").write_text("not a recording")
    Path("in/._a.wav").write_text("left by macOS")


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir())


def project(edits, path="song.secco"):
    save_song(Path(path), Song(read_recording(Path("in/a.wav")), edits=edits))
    return path


@pytest.mark.parametrize("command", [("dereverb", "--amount", 0), ("stretch",), ("batch",)])
def test_a_folder_comes_back_in_its_own_formats_past_a_bad_file(secco_command, command):
    Path("in/bad.mp3").write_text("not sound")
    secco.load("in/a.wav").save("in/d.m4a")

    status, _, said = secco_command(*command, "in", "-o", "out", "--bits", 16)

    assert status == 2 and "1 of 5 failed" in said and "2/5 b.flac: done" in said
    assert names("out") == ["a.wav", "b.flac", "c.wav", "d.m4a"]
    assert [soundfile.info(f"out/{name}").subtype for name in ("a.wav", "b.flac")] == ["PCM_16"] * 2


def test_a_listed_m4a_still_gives_a_wav_unless_its_own_format_is_asked_for(secco_command):
    secco.load("in/a.wav").save("d.m4a")
    for more in ((), ("--format", "input")):
        assert secco_command("dereverb", "d.m4a", "in/b.flac", "-o", "out", "--amount", 0, *more)[0] == 0
    assert names("out") == ["b.flac", "d.m4a", "d.wav"]


def test_one_format_for_all_keeps_namesakes_apart_and_never_replaces_an_input(secco_command):
    soundfile.write("in/a.flac", noise(0.5), RATE)
    assert secco_command("batch", "in", "-o", "out", "--format", "mp3", "--rate", "48k", "--bitrate", "96k")[0] == 0
    assert names("out") == ["a (wav).mp3", "a.mp3", "b.mp3", "c.mp3"]
    assert probe("out/b.mp3")["streams"][0].items() >= {"bit_rate": "96000", "sample_rate": "48000"}.items()

    before = {path: path.read_bytes() for path in Path("in").iterdir()}
    status, _, said = secco_command("batch", "in", "-o", "in", "--format", "flac", "--bits", 16)
    assert status == 2 and "is also an input" in said
    assert all(path.read_bytes() == content for path, content in before.items())


def test_a_stopped_batch_goes_on_and_redoes_only_what_has_changed(secco_command, monkeypatch):
    written, write_audio, stops = [], writer.write_audio, ["b.flac"]

    def watched(outputs, *others):
        if (name := next(iter(outputs)).name) in stops:
            stops.clear()
            raise KeyboardInterrupt
        written.append(name)
        return write_audio(outputs, *others)

    def run(*more):
        written.clear()
        return secco_command("batch", "in", "-o", "out", *more)[0], written

    monkeypatch.setattr(writer, "write_audio", watched)
    assert run() == (130, ["a.wav"])
    assert run() == (0, ["b.flac", "c.wav"])
    soundfile.write("in/a.wav", noise(0.5), RATE)
    Path("out/c.wav").write_text("spoilt")
    assert run() == (0, ["a.wav", "c.wav"])
    assert run("--again") == run("--bits", 16) == (0, ["a.wav", "b.flac", "c.wav"])


def test_a_preset_gives_the_same_from_the_terminal_and_from_python(secco_command):
    edits = QUIETER.with_practice(speed=2.0).with_room(curve=((0.0, 0.0),))
    status, listed, said = secco_command("presets", "--save", "Quick: soft", "--from", project(edits))
    assert (status, listed) == (0, "Quick_ soft: master -6 dB, speed 2\n") and "the room's curve" in said

    assert secco_command("batch", "in/a.wav", "-o", "out", "--preset", "quick: soft")[0] == 0
    Path("in/bad.wav").write_text("not sound")
    with pytest.warns(UserWarning, match="bad.wav"):
        results = secco.batch("in", "python", preset="Quick: soft")

    assert results[Path("in/a.wav")] == [Path("python/a.wav")]
    assert isinstance(results[Path("in/bad.wav")], secco.SeccoError)
    samples = secco.load("out/a.wav").read()
    assert len(samples) == RATE // 2 and Path("python/a.wav").read_bytes() == Path("out/a.wav").read_bytes()
    np.testing.assert_allclose(secco.apply_preset("in/a.wav", "Quick: soft").read(), samples, atol=1e-6)
    assert secco_command("presets", "--remove", "Quick: soft")[:2] == (0, "")


def test_a_preset_holds_only_what_fits_any_recording():
    strips = (StemStrip("score 0", Strip(3)), StemStrip("voice", Strip(mute=True)))
    preset, _ = preset_of(Edits().with_mix(strips=strips).with_room(amount=0.5, learn_span_s=(0, 9)))
    assert (preset.in_words(), preset.room.learn_span_s) == ("room 0.5, voice muted", None)


def test_each_song_of_a_folder_gets_its_stems(secco_command):
    assert secco_command("separate", "in", "--stems", "out", "--format", "flac")[0] == 0
    assert names("out") == [f"{song}-{stem}.flac" for song in "abc" for stem in ("backing", "voice")]
    stems = sum(secco.load(f"out/b-{stem}.flac").read() for stem in ("backing", "voice"))
    np.testing.assert_allclose(stems, secco.load("in/b.flac").read(), atol=1e-6)


def test_markers_and_the_time_stamp_follow_the_speed(secco_command):
    add_chunks(Path("in/a.wav"), chunk(b"bext", bytes(338) + struct.pack("<Q", 1000) + bytes(256)))
    saved = project(Edits().with_practice(speed=0.5, markers=(Marker(0.25, "Solo"),)))
    assert secco_command("render", saved, "-o", "out.wav")[0] == 0
    secco.stretch(secco.render(saved), speed=2).save("back.wav")

    for name, stamp, at_s in (("out.wav", "2000", 0.5), ("back.wav", "1000", 0.25)):
        found = probe(name)
        assert (probed_tags(found)["time_reference"], probed_chapters(found)) == (stamp, [(at_s, "Solo")])


def test_a_wav_stays_float_above_full_scale_unless_a_limit_is_asked_for(secco_command):
    loud = project(Edits().with_mix(master_db=24))
    assert "32-bit float" in secco_command("render", loud, "-o", "float.wav")[2]
    assert "limited" in secco_command("render", loud, "-o", "limited.wav", "--limit")[2]
    assert secco_command("render", loud, "-o", "even", "--format", "flac", "--loudness", -20)[0] == 0
    assert [soundfile.info(name).subtype for name in ("float.wav", "limited.wav")] == ["FLOAT", "PCM_24"]
    assert secco.loudness("even.flac")[0] == pytest.approx(-20, abs=0.1)


def test_a_video_keeps_its_picture_and_cannot_change_speed(secco_command, tmp_path):
    source = concert(tmp_path / "gig.mkv", "srt")
    assert secco_command("stretch", source, "--track", 2, "--semitones", 1, "-o", "up.mkv")[0] == 0
    assert [packets("up.mkv", stream)[1] == packets(source, stream)[1] for stream in range(3)] == [True, True, False]

    status, _, said = secco_command("stretch", source, "--speed", 0.8, "-o", "slow.mkv")
    assert status == 2 and "cannot change speed" in said and not Path("slow.mkv").exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("batch in -o out --preset none", "no preset named 'none'"),
        ("batch in -o out --format wma", "no format named 'wma'"),
        ("batch in -o out.wav", "a folder is needed"),
        ("batch in -o out --stems --loudness -14", "Stems keep their levels"),
        ("batch home -o out", "holds no recordings"),
        ("stretch in/a.wav -o out.wav --format flac", "--format"),
        ("stretch in/a.wav -o out.wav --rate 1", "sample rate"),
        ("stretch in/a.wav -o out.wav --bitrate nan", "--bitrate"),
        ("stretch in/a.wav -o out.wav --track 2", "no sound track 2"),
        ("separate in --voice out.wav", "--stems DIR alone"),
    ],
)
def test_bad_usage_gets_one_line_and_writes_nothing(secco_command, words, cause):
    Path("home").mkdir(exist_ok=True)
    status, _, said = secco_command(*words.split())
    assert (status, said.count("\n"), names(".")) == (2, 1, ["home", "in"]) and cause in said
