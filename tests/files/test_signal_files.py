"""Audio, NumPy and MATLAB files, raw PCM, and the tables that flowdsp writes."""

import csv
import struct
import wave

import numpy as np
import pytest
import scipy.io
import scipy.io.wavfile

import flowdsp as fd

RANDOM = np.random.default_rng(0).uniform(-0.9, 0.9, (50, 2, 3))
STEREO = RANDOM[:, :, 0]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".npy", ".npz"])
@pytest.mark.parametrize("x", [RANDOM[:, 0, 0], STEREO, RANDOM, STEREO + 1j * RANDOM[:, :, 1]])
def test_exact_formats_keep_every_bit(suffix, x):
    fd.write_signal("x" + suffix, x, 44100)
    samples, fs = fd.read_signal("x" + suffix)
    np.testing.assert_array_equal(samples, x, strict=True)
    assert fs == (1 if suffix == ".npy" else 44100)


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".aiff", ".au", ".caf", ".w64", ".rf64"])
@pytest.mark.parametrize(("word", "bits"), [(None, 16), ("int24", 24)])
def test_integer_audio_rounds_to_nearest(suffix, word, bits):
    fd.write_signal("x" + suffix, STEREO, 8000, sample_format=word)
    samples, fs = fd.read_signal("x" + suffix)
    np.testing.assert_array_equal(samples * 2 ** (bits - 1), np.rint(STEREO * 2 ** (bits - 1)))
    assert fs == 8000


@pytest.mark.parametrize("suffix", [".ogg", ".mp3"])
def test_lossy_audio_keeps_a_tone(suffix):
    tone = 0.5 * np.sin(2 * np.pi * 440 * np.arange(16000) / 16000)
    fd.write_signal("x" + suffix, tone, 16000)
    samples, fs = fd.read_signal("x" + suffix)
    assert fs == 16000
    assert np.std(samples[2000:14000] - tone[2000:14000]) < 0.03


def test_a_wav_that_clips_warns_with_the_count():
    with pytest.warns(fd.FlowWarning, match="3 samples clipped; the peak is 2.5"):
        fd.write_signal("x.wav", [0.5, 1.0, -1.0, 1.25, -2.5, 2.0], 8000)
    with wave.open("x.wav") as file:
        words = struct.unpack("<6h", file.readframes(6))
    assert words == (16384, 32767, -32768, 32767, -32768, 32767)


def test_a_float_wav_keeps_what_would_clip():
    with pytest.warns(fd.FlowWarning, match="1 sample would clip"):
        fd.write_signal("x.wav", [0.5, 2.5], 8000, sample_format="float32")
    assert fd.read_signal("x.wav")[0].tolist() == [0.5, 2.5]


def test_a_fractional_rate_is_rounded_with_a_warning():
    with pytest.warns(fd.FlowWarning, match="stored as 2667 Hz"):
        fd.write_signal("x.wav", STEREO, 8000 / 3)


def test_channels_are_chosen_and_the_content_outweighs_the_suffix():
    scipy.io.wavfile.write("x.dat", 8000, np.array([[1, 2], [3, -4]], np.int16))
    assert (fd.read_signal("x.dat", "right")[0] * 32768).tolist() == [2, -4]
    assert (fd.read_signal("x.dat", 0)[0] * 32768).tolist() == [1, 3]
    with pytest.raises(fd.FlowError, match="no channel '2'"):
        fd.read_signal("x.dat", 2)


def test_a_truncated_wav_is_read_with_a_warning(tmp_path):
    fd.write_signal("x.wav", STEREO, 8000)
    (tmp_path / "cut.wav").write_bytes((tmp_path / "x.wav").read_bytes()[: 44 + 4 * 20])
    with pytest.warns(fd.FlowWarning, match="holds 20 of the 50 samples"):
        assert fd.read_signal("cut.wav")[0].shape == (20, 2)


@pytest.mark.filterwarnings("ignore::scipy.io.wavfile.WavFileWarning")
def test_every_sample_wav_matches_scipy(data):
    for path in sorted((data / "wav").glob("*.wav")):
        if "early-eof" in path.name:
            with pytest.warns(fd.FlowWarning, match="236 of the 4410"):
                assert len(fd.read_signal(path)[0]) == 236
        elif "ulaw" in path.name:
            assert (fd.read_signal(path)[0] * 32768)[:4].tolist() == [0, 20860, 29052, 20860]
        else:
            rate, words = scipy.io.wavfile.read(path)
            scale = 1 if words.dtype.kind == "f" else 2.0 ** (8 * words.itemsize - 1)
            samples, fs = fd.read_signal(path)
            np.testing.assert_array_equal(samples, words / scale - (words.dtype.kind == "u"))
            assert fs == rate


@pytest.mark.parametrize(
    ("pcm", "stored"),
    [
        ("u8", bytes([192, 0])),
        ("s8", bytes([64, 128])),
        ("S16_LE", struct.pack("<2h", 2**14, -(2**15))),
        ("s16be", struct.pack(">2h", 2**14, -(2**15))),
        ("s24le", bytes([0, 0, 64, 0, 0, 128])),
        ("s24be", bytes([64, 0, 0, 128, 0, 0])),
        ("s32", struct.pack("<2i", 2**30, -(2**31))),
        ("f32le", struct.pack("<2f", 0.5, -1)),
        ("f64be", struct.pack(">2d", 0.5, -1)),
        ("cs16", struct.pack("<4h", 2**14, 0, -(2**15), 0)),
    ],
)
def test_raw_pcm(tmp_path, pcm, stored):
    fd.write_signal("x.bin", [0.5, -1], 8000, pcm=pcm)
    assert (tmp_path / "x.bin").read_bytes() == stored
    assert fd.read_signal("x.bin", fs=8000, pcm=pcm)[0].tolist() == [0.5, -1]
    assert fd.read_signal("x.bin", pcm=pcm, channels=2)[0].tolist() == [[0.5, -1]]


def test_the_suffix_of_raw_pcm_gives_its_format_and_a_part_sample_warns(tmp_path):
    (tmp_path / "iq.cf32").write_bytes(struct.pack("<3f", 0.5, -0.25, 1))
    with pytest.warns(fd.FlowWarning, match="middle of a sample"):
        assert fd.read_signal("iq.cf32")[0].tolist() == [0.5 - 0.25j]


@pytest.mark.parametrize("x", [np.asfortranarray(STEREO), STEREO.astype(">f4"), STEREO > 0])
def test_npy_of_any_order_and_type(x):
    np.save("x.npy", x)
    np.testing.assert_array_equal(fd.read_signal("x.npy")[0], x)
    np.testing.assert_array_equal(fd.read_signal("x.npy", 1)[0], x[:, 1])


def test_variables_structs_and_time_vectors():
    x = RANDOM[:, 0, 0]
    scipy.io.savemat("a.mat", {"bearing": {"gs": x[None], "sr": 48828, "note": "text"}})
    np.savez("b.npz", t=np.arange(50) / 500, x=x, both=STEREO)
    fd.write_signal("c.mat", STEREO * 1j, 360)
    for name, column, expected, rate in [
        ("a.mat", None, x, 48828),
        ("b.npz", "X", x, 500),
        ("b.npz", None, STEREO, 500),
        ("b.npz", "both,1", STEREO[:, 1], 500),
        ("c.mat", None, STEREO * 1j, 360),
    ]:
        samples, fs = fd.read_signal(name, column)
        np.testing.assert_array_equal(samples, expected, strict=True)
        assert fs == rate
    with pytest.raises(fd.FlowError, match="no variable 'bath'. Did you mean 'both'"):
        fd.read_signal("b.npz", "bath")


def test_a_result_brings_its_names_and_rates():
    g = fd.Graph(fs=100)
    x = g.input("x")
    g.output("y", x)
    g.output("half", g.add("downsample", x, factor=2))
    result = fd.simulate(g, np.arange(6.0))
    fd.write_signal("r.npz", result)
    samples, fs = fd.read_signal("r.npz", "half")
    assert (samples.tolist(), fs) == ([0, 2, 4], 50)
    with pytest.raises(fd.FlowError, match="different rates: 'y' at 100 Hz, 'half' at 50 Hz"):
        fd.write_signal("r.csv", result)


@pytest.mark.parametrize("name", ["=1+1", "@SUM(A1)", " +x", "-x", "\t=x", "a,=b", "a;=b", 'a",=b'])
def test_a_name_cannot_become_a_formula(tmp_path, name):
    fd.write_signal("x.csv", {name: [1.0, 2.0]}, 1)
    header = (tmp_path / "x.csv").read_text().splitlines()[:1]
    assert next(csv.reader(header))[1].removeprefix("'") == name
    assert not any(cell.strip().startswith(tuple("=+-@")) for cell in next(csv.reader(header)))
    assert ";" not in name or header[0].startswith('"')


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("x.wav", b"RIFF and then nothing", "not audio"),
        ("x.npy", b"\x93NUMPY\1\0\4\0{'a'", "not an NPY"),
        ("x.npz", b"PK", "not an NPZ"),
        ("x.mat", b"MATLAB 7.3 MAT-file" + bytes(200), "-v7"),
        ("x.raw", b"", "no samples"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(fd.FlowError, match=f"{name}: .*{message}"):
        fd.read_signal(name)


def test_a_mat_file_that_crashes_scipy_is_refused(tmp_path):
    fd.write_signal("x.mat", STEREO, 1)
    doubles, unknown = (struct.pack("<2i", kind, STEREO.nbytes) for kind in (9, 8))
    (tmp_path / "x.mat").write_bytes((tmp_path / "x.mat").read_bytes().replace(doubles, unknown))
    with pytest.raises(fd.FlowError, match="not a MAT file that can be read"):
        fd.read_signal("x.mat")


def test_arrays_that_are_no_signal_are_refused(tmp_path):
    np.save("objects.npy", np.array([{}, {}]))
    np.save("x.npy", STEREO)
    (tmp_path / "cut.npy").write_bytes((tmp_path / "x.npy").read_bytes()[:-8])
    for path, message in [
        ("objects.npy", "array of object"),
        ("cut.npy", "too short"),
        ("absent.wav", "No such file"),
        (".", "cannot read"),
        (None, "not a path"),
    ]:
        with pytest.raises(fd.FlowError, match=message):
            fd.read_signal(path)


@pytest.mark.parametrize(
    ("path", "samples", "options", "message"),
    [
        ("x.doc", [1], {"fs": 1}, "which format"),
        ("x.wav", [1], {}, "needs a rate"),
        ("x.wav", [0], {"fs": 0.1}, "cannot hold a rate"),
        ("x.ogg", [0], {"fs": 1e6}, "cannot hold a rate"),
        ("x.mp3", [0], {"fs": 12345}, "cannot hold this signal"),
        ("x.wav", [np.nan], {"fs": 1}, "NaN"),
        ("x.wav", [0], {"fs": 1, "sample_format": "int12"}, "unknown sample format"),
        ("x.wav", {"a": [0], "b": [0]}, {"fs": 1}, "one signal"),
        ("x.raw", [0], {"pcm": "s12"}, "unknown PCM format"),
        ("x.csv", ["a"], {"fs": 1}, "not a signal"),
        ("x.csv", [[1], [1, 2]], {"fs": 1}, "not a signal"),
        ("no/x.csv", [1], {"fs": 1}, "no such folder"),
    ],
)
def test_a_refused_write_leaves_nothing(tmp_path, path, samples, options, message):
    with pytest.raises(fd.FlowError, match=message):
        fd.write_signal(path, samples, **options)
    assert not list(tmp_path.iterdir())


def test_a_file_that_is_written_again_keeps_its_permissions(tmp_path):
    path = tmp_path / "private.npy"
    path.touch()
    path.chmod(0o640)
    before = path.stat().st_mode
    fd.write_signal(path, STEREO, 8000)
    assert path.stat().st_mode == before
    assert (np.load(path) == STEREO).all()
