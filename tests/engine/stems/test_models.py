import hashlib
import json
from dataclasses import replace

import numpy as np
import pytest

import secco
from engine.audio.audio import Audio
from engine.audio.recording import Recording
from engine.dsp.network import Network
from engine.jobs.stems import with_model
from engine.memo import Memo
from engine.mixer.known_stems import KnownStems
from engine.project.cache import DiskCache, LastingMemo
from engine.project.edits import Edits
from engine.stems import separation
from engine.stems.model_files import inspect_model
from tests.measuring import level_db
from tests.models import is_sung, quartet, write_demucs, write_masking, write_mdx, write_spleeter


def split(samples, rate, model):
    found = {name: own.read() for name, own in secco.split_stems(secco.Sound(samples, rate), model=model).items()}
    assert level_db(sum(found.values()) - samples, samples) < -120
    return found


@pytest.fixture
def demucs(tmp_path):
    return write_demucs(tmp_path / "demucs.onnx")


@pytest.mark.parametrize(("rate", "channels", "seconds"), [(44100, 2, 2.6), (48000, 1, 1.9), (22050, 2, 0.4)])
def test_demucs_gives_each_stem_under_its_name_with_no_seam(demucs, rate, channels, seconds):
    true = quartet(seconds, rate, channels)
    found = split(sum(true.values()), rate, demucs)
    assert list(found) == ["voice", "drums", "bass", "other"]
    assert max(level_db(found[name] - true[name], true[name]) for name in true) < -35


def test_six_stems(tmp_path):
    found = split(sum(quartet(0.5).values()), 44100, write_demucs(tmp_path / "six.onnx", 6))
    assert list(found) == ["voice", "drums", "bass", "guitar", "piano", "other"]


def test_in_surround_the_voice_comes_only_from_the_channel_that_holds_it(demucs):
    true = quartet(0.8, channels=6)
    true["voice"] *= np.arange(6) == 2
    voice = split(sum(true.values()), 44100, demucs)["voice"]
    assert level_db(voice - true["voice"], true["voice"]) < -30


@pytest.mark.parametrize("shape", [("splits", 2, 512, 1024), (2, "splits", 512, 1024), (1, 2, 512, 1024)])
def test_spleeter_in_each_layout(tmp_path, shape):
    true = quartet(13 if shape[0] == 1 else 1)
    found = split(sum(true.values()), 44100, write_spleeter(tmp_path, shape) / "accompaniment.onnx")
    assert list(found) == ["voice", "backing"] and level_db(found["voice"] - true["voice"], true["voice"]) < -40


def test_sound_above_a_models_band_goes_with_the_stem_that_is_just_below(tmp_path):
    high = np.arange(1024) > 600
    for name, mask in (("vocals", high), ("accompaniment", ~high)):
        write_masking(tmp_path / f"{name}.onnx", [1, 2, 512, 1024], mask)
    time_s = np.arange(96000)[:, None] / 96000
    hiss, hum = (0.1 * sum(np.sin(2 * np.pi * hz * time_s) for hz in own) for own in ((9000, 15000, 30000), (200,)))
    assert level_db(split(hiss + hum, 96000, tmp_path)["voice"] - hiss, hiss) < -25


@pytest.mark.parametrize(("name", "sung"), [("Kim_Vocal_2", True), ("UVR-MDX-NET-Inst_HQ_3", False)])
def test_mdx_net_is_guessed_from_its_name_and_says_so(tmp_path, name, sung):
    true = quartet(2)
    with pytest.warns(UserWarning, match=f"window of 6144.*{name}.json"):
        found = split(sum(true.values()), 44100, write_mdx(tmp_path / f"{name}.onnx", sung=sung))
    assert level_db(found["voice"] - true["voice"], true["voice"]) < -35


@pytest.mark.parametrize("place", ["model.json", "model_data/model_data.json", "model_data/{}.json"])
def test_mdx_net_takes_its_settings_from_the_files_beside_it(tmp_path, place):
    path = write_mdx(tmp_path / "model.onnx", 4096)
    name = hashlib.md5(path.read_bytes()).hexdigest()
    told = {"mdx_n_fft_scale_set": 4096, "primary_stem": "Drums", "compensate": 1.035}
    (tmp_path / "model_data").mkdir()
    (tmp_path / place.format(name)).write_text(json.dumps({name: told} if "data.json" in place else told))
    model, is_guess = inspect_model(path)
    assert (model.outputs, model.window, model.gain, is_guess) == (("drums", "backing"), 4096, 1.035, False)
    with pytest.raises(secco.SeccoError, match="no voice"):
        secco.separate(secco.Sound(np.zeros(100), 8000), model=path)


def test_what_is_no_separator_is_refused_by_name(tmp_path, demucs):
    (tmp_path / "short.onnx").write_bytes(demucs.read_bytes()[:3000])
    (tmp_path / "weights.pth").write_bytes(b"anything")
    write_masking(tmp_path / "pictures.onnx", [1, 3, 224, 224], 1)
    write_masking(tmp_path / "half" / "vocals.onnx", [1, 2, 512, 1024], is_sung(1024, 4096))
    write_masking(tmp_path / "nan_vocals.onnx", [1, 4, 2048, 64], np.nan)
    (tmp_path / "nan_vocals.json").write_text('{"primary_stem": "Vocals", "mdx_n_fft_scale_set": 6144}')
    write_demucs(tmp_path / "three.onnx", 3)
    for name, cause in {
        "short.onnx": "cut short",
        "weights.pth": "checkpoint",
        "pictures.onnx": "not a separator",
        "half": "accompaniment.onnx",
        "nan_vocals.onnx": "not numbers",
        "three.onnx": "gives 3 stems",
        "absent.onnx": "no such file",
    }.items():
        with pytest.raises(secco.SeccoError, match=f"{name}.*{cause}"):
            split(quartet(0.2)["voice"], 44100, tmp_path / name)


def test_silence_is_split_into_silence(demucs):
    assert not any(own.read().any() for own in secco.split_stems(secco.Sound(np.zeros(9), 8000), model=demucs).values())


def test_it_works_outwards_from_the_playhead_and_finished_parts_are_final(demucs, monkeypatch):
    monkeypatch.setattr(separation, "SHOW_EVERY_S", -1)
    recording, memo, partials = Recording(Audio.of(sum(quartet(6).values()), 44100)), Memo(), []
    memo.playhead_s = 3.2

    whole = separation.separate(recording, with_model(Edits(), demucs)[0].stems, memo, on_partial=partials.append)

    assert [sorted(own.done) for own in partials[:3]] == [[4], [4, 5], [3, 4, 5]]
    voice, final = partials[1].stems()[0], whole.stems()[0]
    np.testing.assert_array_equal(voice.read(150000, 190000), final.read(150000, 190000))
    assert voice.key != final.key and not voice.read(0, 100000).any() and final.read(0, 100000).any()


def test_stems_are_cached_by_the_models_content(demucs, tmp_path, monkeypatch):
    recording, runs, run = Recording(Audio.of(sum(quartet(1).values()), 44100)), [], Network.run
    monkeypatch.setattr(Network, "run", lambda *given: runs.append(1) or run(*given))

    def separate(edits):
        return separation.separate(recording, edits, LastingMemo(DiskCache(tmp_path / "cache"))).stems()[0].samples()

    edits = with_model(Edits(), demucs)[0].stems
    first = separate(edits)
    moved = replace(edits.model_file, path=str(demucs.rename(tmp_path / "moved.onnx")))
    np.testing.assert_array_equal(separate(replace(edits, model_file=moved)), first)
    assert len(runs) == 1
    write_demucs(demucs, frames=44000)
    with pytest.raises(secco.SeccoError, match="not the model that was chosen"):
        separate(edits)
    separate(with_model(Edits(), demucs)[0].stems)
    assert len(runs) > 1


@pytest.mark.parametrize("gain", [0.0, 0.3, 2.0])
def test_known_stems_follow_a_change_of_their_own_sound(gain):
    true = quartet(1)
    mix, voice = sum(true.values()), true["voice"]
    stems = KnownStems(Audio.of(mix, 44100), (Audio.of(voice, 44100),))
    found = stems.split(Audio.of(mix + (gain - 1) * voice, 44100), 0, 44100)
    assert level_db(found[0] - gain * voice, voice) < -40
