"""A reader gives the same samples for any chunk size, and says when some are missing."""

import io
import os
import struct
import sys
import threading

import numpy as np
import pytest
import scipy.io
import soundfile
from numpy.testing import assert_array_equal

import flowdsp as fd
from flowdsp import limits
from flowdsp.files import signals
from flowdsp.files.formats import audio
from flowdsp.files.formats.base import FileOptions

N = np.arange(6001)
TONES = np.stack([0.4 * np.sin(0.3 * N) + 0.3 * np.sin(0.9 * N), 0.5 * np.cos(0.2 * N)], axis=1)
#: RAW has no header, SD2 keeps its header in a second file, and MAT5 is read as MATLAB's.
CONTAINERS = sorted(soundfile.available_formats().keys() - {"RAW", "SD2", "MAT5"})


def in_chunks(path, size, **options):
    with signals.reading(path, FileOptions(**options)) as recording:
        pieces = [recording.read(0), recording.read(size)]
        while len(pieces[-1]) == size:
            pieces.append(recording.read(size))
    return np.concatenate(pieces)


def written_and_read_whole(path, samples, container, subtype):
    """Return what one read by libsndfile gives, or None if it cannot handle this encoding."""
    try:
        soundfile.write(path, samples, 8000, subtype, format=container)
        with soundfile.SoundFile(path) as sound:
            sound.seekable = lambda: False  # some decoders cannot seek at all
            return sound.read(sound.frames)
    except (soundfile.LibsndfileError, AssertionError):
        return None


@pytest.mark.parametrize("container", CONTAINERS)
def test_every_encoding_gives_the_same_samples_in_any_chunks(tmp_path, container):
    path = tmp_path / "x.wav"
    compared = 0
    for subtype in soundfile.available_subtypes(container):
        for samples in (TONES[:, 0], TONES):
            whole = written_and_read_whole(path, samples, container, subtype)
            if whole is None or not len(whole):
                continue
            for size in (7, 1000, 4097, 10**6):
                assert_array_equal(in_chunks(path, size), whole, f"{subtype} by {size}")
            compared += 1
    assert compared


def test_an_mp3_runs_alike_in_chunks(cli):
    soundfile.write("x.mp3", TONES[:, 0], 8000)
    cli("run", "moving_average", "--set=taps=1", "-i", "x.mp3", "--chunk=1000", "-o", "y.npy")
    np.testing.assert_allclose(np.load("y.npy"), soundfile.read("x.mp3")[0], atol=1e-6)


@pytest.mark.parametrize("size", [1, 7, 4097])
def test_arrays_and_pcm_give_the_same_samples_in_any_chunks(tmp_path, size):
    x = TONES[:300]
    np.save(tmp_path / "c.npy", x)
    np.save(tmp_path / "f.npy", np.asfortranarray(x))
    np.savez(tmp_path / "x.npz", x=x)
    x.tofile(tmp_path / "x.f64")
    for name in ("c.npy", "f.npy", "x.npz", "x.f64"):
        assert_array_equal(in_chunks(tmp_path / name, size, channels=2), x)


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24", "FLOAT"])
@pytest.mark.parametrize("suffix", ["wav", "aiff", "rf64", "w64", "au"])
def test_half_a_file_gives_its_half_and_a_warning(tmp_path, suffix, subtype):
    path = tmp_path / f"x.{suffix}"
    soundfile.write(path, TONES[:6000], 8000, subtype)
    whole, _ = soundfile.read(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.warns(fd.FlowWarning, match=r"truncated: it holds 29\d\d of the 6000 samples"):
        half, _ = fd.read_signal(path)
    assert_array_equal(half, whole[: len(half)])


def test_half_an_mp3_gives_a_warning(tmp_path):
    path = tmp_path / "x.mp3"
    soundfile.write(path, TONES, 8000)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.warns(fd.FlowWarning, match="truncated"):
        fd.read_signal(path)


def lossy(container, fs=8000, channels=1):
    file = io.BytesIO()
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, (40000, channels))
    soundfile.write(file, noise, fs, format=container)
    return file.getvalue()


@pytest.mark.parametrize("where", ["in a page", "between pages", "in a page's header"])
def test_an_ogg_that_was_cut_off_gives_a_warning(tmp_path, where):
    content = lossy("OGG")
    last_page = content.rindex(b"OggS")
    end = {"in a page": -1, "between pages": last_page, "in a page's header": last_page + 9}
    (tmp_path / "x.ogg").write_bytes(content[: end[where]])
    with pytest.warns(fd.FlowWarning, match="truncated"):
        assert len(fd.read_signal(tmp_path / "x.ogg")[0]) < 40000


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("container", "before", "after"),
    [
        ("OGG", b"", b""),
        ("MP3", b"", b""),
        ("MP3", b"ID3\3\0\0\0\0\1\2" + bytes(130), b"TAG" + bytes(125)),
    ],
    ids=["ogg", "mp3", "tagged mp3"],
)
def test_files_joined_end_to_end_give_a_warning(tmp_path, container, before, after):
    path = tmp_path / f"x.{container.lower()}"
    content = before + lossy(container) + after
    path.write_bytes(content)
    assert len(fd.read_signal(path)[0]) == 40000
    path.write_bytes(content + content)
    with pytest.warns(fd.FlowWarning, match="only the first is read"):
        assert len(fd.read_signal(path)[0]) == 40000


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("fs", [8000, 22050, 44100])
def test_an_mp3_without_a_tag_or_a_suffix_is_known_by_its_first_frame(tmp_path, fs, channels):
    (tmp_path / "x").write_bytes(lossy("MP3", fs, channels))
    samples, rate = fd.read_signal(tmp_path / "x")
    assert (len(samples), rate) == (40000, fs)


def encoded(container):
    words = np.rint(TONES[:4000, 0] * 2**15).astype(np.int16)
    file = io.BytesIO()
    soundfile.write(file, words, 8000, format=container)
    return bytearray(file.getvalue()), words / 2**15


@pytest.mark.parametrize(("riff", "data"), [(36, 0), (0, 0), (2**32 - 1, 2**32 - 1)])
def test_a_wav_written_to_a_pipe_is_read_whole(tmp_path, riff, data):
    content, x = encoded("WAV")
    content[4:8], content[40:44] = struct.pack("<I", riff), struct.pack("<I", data)
    (tmp_path / "x.wav").write_bytes(content)
    samples, fs = fd.read_signal(tmp_path / "x.wav")
    assert fs == 8000
    assert_array_equal(samples, x)


def test_a_wav_whose_header_counts_too_few_samples_gives_a_warning(tmp_path):
    content, x = encoded("WAV")
    (tmp_path / "tagged.wav").write_bytes(content + b"ID3" + bytes(9000))
    assert_array_equal(fd.read_signal(tmp_path / "tagged.wav")[0], x)
    content[4:8], content[40:44] = struct.pack("<I", 236), struct.pack("<I", 200)
    (tmp_path / "x.wav").write_bytes(content)
    with pytest.warns(fd.FlowWarning, match="7800 bytes after the 100 samples"):
        fd.read_signal(tmp_path / "x.wav")


def test_the_tags_after_an_empty_wav_are_no_samples(tmp_path):
    content, _ = encoded("WAV")
    content[40:] = b"\0\0\0\0LIST\4\0\0\0INFO"
    content[4:8] = struct.pack("<I", len(content) - 8)
    (tmp_path / "x.wav").write_bytes(content)
    with pytest.raises(fd.FlowError, match="no samples"):
        fd.read_signal(tmp_path / "x.wav")


def test_a_flac_of_unknown_length_is_read_whole(tmp_path):
    content, x = encoded("FLAC")
    content[22:42] = bytes(20)  # the count of samples, and their checksum
    (tmp_path / "x.flac").write_bytes(content)
    assert_array_equal(in_chunks(tmp_path / "x.flac", 1000), x)
    assert_array_equal(fd.read_signal(tmp_path / "x.flac")[0], x)


def test_an_aiff_above_a_gigahertz_is_read_right_and_not_written_wrong(tmp_path):
    content, _ = encoded("AIFF")
    rate = content.index(b"COMM") + 16
    content[rate : rate + 10] = struct.pack(">HQ", 16383 + 30, 1_250_000_000 << 33)
    (tmp_path / "x.aiff").write_bytes(content)
    assert fd.read_signal(tmp_path / "x.aiff")[1] == 1.25e9
    with pytest.raises(fd.FlowError, match="AIFF cannot hold a rate of 1250000000 Hz"):
        fd.write_signal(tmp_path / "y.aiff", TONES, 1.25e9)


@pytest.mark.parametrize("name", ["x.npy", "x.npz", "x.mat"])
def test_wide_integers_stay_exact(cli, tmp_path, name):
    x = np.array([2**53 + 1, -(2**62) - 1, 3])
    np.save("x.npy", x)
    np.savez("x.npz", x=x)
    scipy.io.savemat("x.mat", {"x": x})
    (tmp_path / "g.yaml").write_text(
        "inputs: [x]\noutputs: [y]\n"
        "blocks: {y: {type: quantize, in: x, format: {bits: 64, frac: 0}}}"
    )
    cli("run", "g.yaml", "-i", name, "--raw", "-o", "y.npy")
    assert np.load("y.npy").tolist() == x.tolist()


@pytest.mark.parametrize("name", ["x.npy", "x.npz", "x.wav", "x.s8"])
def test_one_value_too_many_is_refused(tmp_path, monkeypatch, name):
    x = np.zeros(1001, np.int8)
    np.save(tmp_path / "x.npy", x)
    np.savez(tmp_path / "x.npz", x=x)
    x.tofile(tmp_path / "x.s8")
    soundfile.write(tmp_path / "x.wav", x.astype(np.int16), 8000)
    monkeypatch.setattr(limits, "LOADED_VALUES", 1001)
    assert len(fd.read_signal(tmp_path / name, fs=8000)[0]) == 1001
    monkeypatch.setattr(limits, "LOADED_VALUES", 1000)
    with pytest.raises(fd.FlowError, match="more than 1000 values"):
        fd.read_signal(tmp_path / name)


def test_coefficients_at_another_rate_get_a_warning(cli, tmp_path):
    soundfile.write("h48.wav", [0.5, 0.25], 48000)
    soundfile.write("h44.wav", [0.5, 0.25], 44100)
    soundfile.write("x.wav", TONES[:50, 0], 44100)
    (tmp_path / "g.yaml").write_text(
        "params: {h: [1]}\ninputs: [x]\noutputs: [y]\nblocks: {y: {type: filter, b: h, in: x}}"
    )
    for command, *more in (("run", "-ix.wav"), ("analyze", "--fs=44100"), ("check", "--fs=44100")):
        told = cli(command, "g.yaml", "--set", "h=@h48.wav", *more).stderr
        assert "warning: h48.wav is at 48000 Hz, but the graph runs at 44100 Hz" in told
        assert "warning" not in cli(command, "g.yaml", "--set", "h=@h44.wav", *more).stderr
    assert "warning" not in cli("check", "g.yaml", "--set", "h=@h48.wav").stderr


class WindowsPipe(io.BufferedReader):
    """On Windows a pipe claims that it can seek, and seeking does nothing."""

    def seekable(self):
        return True

    def seek(self, *_):
        return 0

    def tell(self):
        return 0


@pytest.mark.parametrize("kind", ["table", "wav", "pcm"])
def test_a_pipe_on_windows_loses_nothing(monkeypatch, kind):
    wav, x = encoded("WAV")
    table = "\r\n".join(map(repr, x.tolist())).encode()
    content = {"table": table, "wav": wav, "pcm": wav[44:]}[kind]
    reading_end, writing_end = os.pipe()

    def send():
        with open(writing_end, "wb") as pipe:
            pipe.write(content)

    threading.Thread(target=send, daemon=True).start()
    with io.TextIOWrapper(WindowsPipe(io.FileIO(reading_end))) as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        assert_array_equal(in_chunks("-", 999, pcm="s16le" if kind == "pcm" else None), x)


def test_an_empty_pipe_is_refused_like_an_empty_file(monkeypatch):
    reading_end, writing_end = os.pipe()
    os.close(writing_end)
    with open(reading_end) as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        with pytest.raises(fd.FlowError, match="before its first sample"):
            in_chunks("-", 999, pcm="s16le")


@pytest.mark.parametrize("name", ["x.wav", "x.flac"])
def test_audio_needs_no_descriptor_on_windows(tmp_path, monkeypatch, name):
    _, x = encoded("WAV")
    monkeypatch.setattr(audio, "sys", type("Windows", (), {"platform": "win32"}))
    fd.write_signal(tmp_path / name, x, 8000)
    assert_array_equal(soundfile.read(tmp_path / name)[0], x)
    assert_array_equal(fd.read_signal(tmp_path / name)[0], x)
