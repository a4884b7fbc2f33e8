import struct

import av
import numpy as np
import pytest
import soundfile

from engine.audio.channel_map import in_channels
from engine.audio.reader import read_recording
from tests.measuring import strongest_hz
from tests.sounds import tone

RATE = 48000
PITCHES_HZ = [40, 50, 60, 70, 80, 90, 100, 110]
TONES = np.hstack([tone(pitch_hz, 0.5, RATE) for pitch_hz in PITCHES_HZ])


def pitches_hz(recording):
    return [round(strongest_hz(channel, RATE), -1) for channel in recording.audio.samples().T]


def encoded(path, codec, layout, **options):
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, RATE, layout=layout, options=options)
        frame = av.AudioFrame.from_ndarray(
            TONES[:, : stream.codec_context.layout.nb_channels].reshape(1, -1), "flt", layout
        )
        frame.sample_rate = RATE
        container.mux([*stream.encode(frame), *stream.encode(None)])
    return path


@pytest.mark.parametrize(
    ("layout", "speakers"), [("4.0", "FL FR FC BC"), ("2.1", "FL FR LFE"), ("7.1", "FL FR FC LFE BL BR SL SR")]
)
@pytest.mark.parametrize(("name", "codec"), [("a.wav", "pcm_s24le"), ("a.flac", "flac"), ("a.wv", "wavpack")])
def test_the_speakers_are_read(tmp_path, name, codec, layout, speakers):
    recording = read_recording(encoded(tmp_path / name, codec, layout))
    assert recording.speakers == tuple(speakers.split())
    assert pitches_hz(recording) == PITCHES_HZ[: len(recording.speakers)]


@pytest.mark.parametrize("name", ["a.opus", "a.mka"])
@pytest.mark.parametrize(("family", "speakers"), [("1", "FL FR FC LFE BL BR"), ("255", "")])
def test_opus_channels_come_in_their_order(tmp_path, name, family, speakers):
    recording = read_recording(encoded(tmp_path / name, "libopus", "5.1", mapping_family=family))
    assert pitches_hz(recording) == PITCHES_HZ[:6]
    assert recording.speakers == tuple(speakers.split())


def test_channels_in_film_order_are_put_in_wavs(tmp_path):
    soundfile.write(path := tmp_path / "film.aiff", TONES[:, :6], RATE)
    content = path.read_bytes()
    left_centre_right = b"CHAN" + struct.pack(">4I", 12, 123 << 16 | 6, 0, 0)  # Core Audio's MPEG_5_1_C
    at = content.index(b"SSND")
    path.write_bytes(b"FORM" + (len(content) + 12).to_bytes(4) + content[8:at] + left_centre_right + content[at:])
    recording = read_recording(path)
    assert (pitches_hz(recording), recording.speakers[:4]) == ([40, 60, 50, 90, 70, 80], ("FL", "FR", "FC", "LFE"))


def test_the_centre_of_four_channels_is_folded_to_both_sides(tmp_path):
    recording = read_recording(encoded(tmp_path / "a.wav", "pcm_s24le", "4.0"))
    spectra = np.abs(np.fft.rfft(in_channels(recording.audio, 2, recording.speakers).samples(), 2 * RATE // 4, axis=0))
    left, right = spectra[PITCHES_HZ[2] // 2]
    assert left == pytest.approx(right) and left > spectra.max() / 2
