"""`flowdsp run` on stand-ins for sounddevice's streams, whose samples are known exactly."""

import builtins
import signal
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

from flowdsp.backends.llvm import jit
from flowdsp.cli.sound_cards import capture, devices, sample_queue
from flowdsp.cli.sound_cards.playback import Playback
from flowdsp.files.formats.base import FileOptions, Track

BLOCK = 200
FINE = SimpleNamespace(input_overflow=False, output_underflow=False)
LATE = SimpleNamespace(input_overflow=True, output_underflow=True)
#: What each input hears: 16-bit samples, of which none is 0.
SOUND = np.random.default_rng(0).integers(1, 2**13, (8000, 2)) / 2**15
DEVICE = devices.Device(0, "Card", "Fake", "output", 2, 8000)
#: With this buffer a short run fits into the queue whole, so a busy machine loses no sample.
ROOMY = ("--latency", 0.5)


class PortAudioError(Exception):
    pass


class FakeStream:
    """Calls back from a thread, much faster than real time. An input stops after SOUND."""

    def __init__(self, library, is_input, *, samplerate, channels, latency, callback, **settings):
        self.samplerate, self.channels, self.latency = samplerate, channels, latency
        self.library, self.callback, self.device = library, callback, settings["device"]
        self.thread = threading.Thread(target=self.record if is_input else self.play)
        self.is_closed = False
        self.start = self.thread.start
        library.streams.append(self)
        library.events.append("open")

    def record(self):
        for block in SOUND[:, : self.channels].astype(np.float32).reshape(-1, BLOCK, self.channels):
            self.callback(block, BLOCK, None, FINE)

    def play(self):
        while not self.is_closed:
            buffer = np.full((BLOCK, self.channels), np.nan, np.float32)
            self.callback(buffer, BLOCK, None, FINE)
            self.library.played.append(buffer)
            time.sleep(0.0005)

    def close(self):
        self.is_closed = True
        self.thread.join()


class FakeLibrary:
    PortAudioError = PortAudioError
    default = SimpleNamespace(device=[0, 0])

    def __init__(self):
        self.cards = [("Card", 2, 2), ("USB Microphone", 1, 0), ("USB hw:CARD=Line", 2, 2)]
        self.streams, self.played, self.events = [], [], []
        self.InputStream = lambda **settings: FakeStream(self, True, **settings)
        self.OutputStream = lambda **settings: FakeStream(self, False, **settings)

    def query_devices(self):
        keys = ("name", "max_input_channels", "max_output_channels", "hostapi")
        return [dict(zip(keys, (*c, 0), strict=True), default_samplerate=8000) for c in self.cards]

    def query_hostapis(self, number):
        return {"name": "Fake"}

    def check_input_settings(self, samplerate, **settings):
        if samplerate not in (8000, 16000):
            raise PortAudioError("Invalid sample rate")

    check_output_settings = check_input_settings

    def heard(self):
        """Return what was played, without the silences."""
        played = np.concatenate(self.played)
        return played[played.any(axis=1)]


@pytest.fixture
def cards(monkeypatch):
    library = FakeLibrary()
    monkeypatch.setitem(sys.modules, "sounddevice", library)
    yield library
    assert all(stream.is_closed for stream in library.streams)


def test_the_devices_are_listed(cli, cards):
    lines = [" ".join(line.split()) for line in cli("list", "--devices").stdout.splitlines()]
    assert lines[:3] == [
        "Inputs",
        "audio:0 (Card, Fake) 2 channels, 8000 Hz, the default",
        "audio:1 (USB Microphone, Fake) 1 channel, 8000 Hz",
    ]
    assert len(lines) == 7
    cards.cards = []
    assert "There is no sound card" in cli("list", "--devices").stdout


def test_a_card_is_recorded_for_a_duration(cli, cards):
    said = cli("run", "y = 2 * x", "-i", "audio:microphone", "--duration", 0.5, "-o", "y.wav")
    assert "x <- audio:1 (USB Microphone, Fake): 1 channel at 8000 Hz, latency 200" in said.stderr
    assert "x: 0 dropouts in 0.5 s" in said.stderr
    y, fs = soundfile.read("y.wav")
    assert fs == 8000
    assert_array_equal(y, 2 * SOUND[:4000, 0])


def test_a_stereo_file_is_played_to_its_last_sample(cli, cards):
    soundfile.write("x.wav", SOUND, 16000)
    cli("run", "y = -x", "-i", "x.wav", "-o", "audio:hw:CARD=Line", "--latency", 0.05)
    assert_array_equal(cards.heard(), -SOUND)
    assert (cards.streams[0].device, cards.streams[0].samplerate) == (2, 16000)


def test_frames_go_from_card_to_card_once_the_graph_is_compiled(cli, cards, monkeypatch):
    compile_all = jit.Processor.compile

    def noted_compile(processor, sources):
        cards.events.append("compile")
        return compile_all(processor, sources)

    monkeypatch.setattr(jit.Processor, "compile", noted_compile)
    through = ("-i", "audio:", "-o", "audio:", "--samples", 3000, *ROOMY)
    cli("run", "stereo_widener", "--set", "width=0", *through)
    assert_allclose(cards.heard(), SOUND[:3000] @ np.full((2, 2), 0.5), atol=1e-7)
    assert cards.events[-3:] == ["compile", "open", "open"]


@pytest.mark.parametrize("channels", [1, 2])
def test_a_param_that_sets_the_shape_sets_the_channels_too(cli, cards, channels):
    settings = ("--set", f"channels={channels}", "--set", "threshold=0")
    cli("run", "compressor", *settings, "-i", "audio:", "--samples", 900, "-o", "y.wav")
    assert_array_equal(soundfile.read("y.wav", always_2d=True)[0], SOUND[:900, :channels])


def test_the_output_has_its_own_rate(cli, cards):
    cli("run", "y = repeat(x, factor=2)", "-i", "audio:", "-o", "audio:", "--samples", 900, *ROOMY)
    assert [stream.samplerate for stream in cards.streams] == [16000, 8000]
    assert_array_equal(cards.heard()[:, 0], SOUND[:900, 0].repeat(2))


def test_a_source_without_a_rate_takes_that_of_the_card(cli, cards):
    cli("run", "y = 0.5 + sine(frequency=440) / 4", "-o", "audio:", "--duration", 0.1)
    wanted = 0.5 + np.sin(2 * np.pi * 440 * np.arange(800) / 8000) / 4
    assert_allclose(cards.heard()[:, 0], wanted, atol=1e-7)


def test_inputs_share_a_card_and_take_the_rate_and_length_of_a_file(cli, cards):
    soundfile.write("c.wav", SOUND[:1234, 0], 16000)
    inputs = ("-i", "a=audio:", "-i", "b=audio:0", "-i", "c=c.wav", "--column", "b=right")
    cli("run", "y = a + 2 * b - c", *inputs, "-o", "y.wav")
    assert [(each.channels, each.samplerate) for each in cards.streams] == [(2, 16000)]
    assert_array_equal(soundfile.read("y.wav")[0], 2 * SOUND[:1234, 1])


def test_raw_samples_are_16_bit_counts(cli, cards):
    cli("run", "y = x + 1", "--raw", "-i", "audio:", "-o", "audio:", "--samples", 500, *ROOMY)
    assert_array_equal(cards.heard()[:, 0], SOUND[:500, 0] + 2**-15)


def test_ctrl_c_keeps_all_that_was_recorded(cli, cards, monkeypatch):
    read = capture.CardRecording.read

    def interrupted_read(recording, count):
        if count:
            cards.streams[0].thread.join()
            signal.raise_signal(signal.SIGINT)  # again and again, as from a key that is held
        return read(recording, count)

    monkeypatch.setattr(capture.CardRecording, "read", interrupted_read)
    cli("run", "y = x", "-i", "audio:", "-o", "y.wav", status=130)
    assert_array_equal(soundfile.read("y.wav")[0], SOUND[:, 0])


def test_a_source_without_a_length_plays_until_ctrl_c(cli, cards, monkeypatch):
    write = Playback.write

    def write_until_heard(playback, pieces):
        write(playback, pieces)
        if len(cards.heard()) > 1000:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Playback, "write", write_until_heard)
    said = cli("run", "y = step() / 2", "-o", "audio:", status=130).stderr
    assert "Ctrl-C ends the run" in said
    assert set(cards.heard().flat) == {0.5}


def test_a_card_that_vanishes_leaves_its_recording(cli, cards, monkeypatch):
    monkeypatch.setattr(sample_queue, "_STALL_SECONDS", 0.01)
    said = cli("run", "y = x", "-i", "audio:", "-o", "y.wav", status=1).stderr
    assert "audio:0 (Card, Fake) has stopped" in said
    assert_array_equal(soundfile.read("y.wav")[0], SOUND[:, 0])


def test_nan_mutes_the_card_and_keeps_the_recording(cli, cards):
    outputs = ("-o", "audio:", "-o", "y.wav", "--chunk", 100, *ROOMY)
    said = cli("run", "y = x + 0 * sqrt(4999 - n)", "-i", "audio:", *outputs, status=1).stderr
    assert "NaN or infinite here, at sample 5000 (0.625 s), so audio:0 (Card, Fake) is mut" in said
    assert np.isfinite(cards.heard()).all()
    assert_array_equal(soundfile.read("y.wav")[0], SOUND[:5000, 0])


def test_a_runaway_mutes_the_card_and_lets_the_files_go_on(cli, cards):
    jump = ("run", "y = 0.5 if n < 4000 else 50", "--duration", 1, "-o", "audio:")
    message = "'y' ran away to 50 times full scale at 0.5 s, so audio:0 (Card, Fake) is muted"
    assert f"error: {message}" in cli(*jump, status=1).stderr
    assert f"warning: {message}" in cli(*jump, "-o", "y.npy").stderr
    assert set(cards.heard().flat) <= {0.5}
    assert len(np.load("y.npy")) == 8000


def test_a_level_a_little_too_high_is_clipped_with_a_warning(cli, cards):
    said = cli("run", "y = -1.5 * step()", "--samples", 100, "-o", "audio:").stderr
    assert "100 samples clipped; the peak is 1.5 times full scale" in said
    assert_array_equal(cards.heard(), np.full((100, 1), -1))


def test_dropouts_are_a_warning_even_when_quiet(cli, cards, monkeypatch):
    monkeypatch.setattr(FINE, "input_overflow", True)
    said = cli("run", "y = x", "-i", "audio:", "--duration", 1, "-q").stderr
    assert said.startswith("warning: x: 1 dropout in 1.0 s on audio:0 (Card, Fake). Give a longer")


def test_each_gap_in_the_output_counts_once_and_the_delay_does_not_grow(cards, monkeypatch):
    playback = Playback(DEVICE, Track("y", 8000), np.empty(0), raw=False)
    monkeypatch.setattr(playback, "_drain", lambda: None)
    playback.begin(reserve=4)
    playback.follows_a_card = True

    def pull(count, status=FINE):
        buffer = np.empty((count, 1), np.float32)
        playback.callback(buffer, count, None, status)
        return list(buffer[:, 0] * 64)

    playback.write([np.arange(1, 4) / 64])
    assert (pull(2, LATE), playback.dropouts) == ([0, 0], 0)
    playback.write([np.arange(4, 6) / 64])
    assert (pull(2), playback.dropouts) == ([1, 2], 0)
    assert (pull(2, LATE), playback.dropouts) == ([3, 4], 1)
    assert (pull(2) + pull(2), playback.dropouts) == ([5, 0, 0, 0], 2)
    playback.write([np.arange(6, 26) / 64])
    playback.write([np.arange(26, 27) / 64])
    assert (pull(5), playback.dropouts) == ([22, 23, 24, 25, 26], 3)


def test_the_sound_waits_until_the_false_starts_are_over(cli, cards, monkeypatch):
    callback = Playback.callback

    def stumbling(playback, buffer, count, times, status):
        is_starting = len(cards.played) < 50
        callback(playback, buffer, count, times, LATE if is_starting else FINE)
        if is_starting:
            buffer.fill(0)

    monkeypatch.setattr(Playback, "callback", stumbling)
    cli("run", "y = step() / 2", "--samples", 900, "-o", "audio:")
    assert len(cards.heard()) == 900


def test_a_graph_that_falls_far_behind_loses_input_and_not_memory(cards):
    card = capture.Capture(DEVICE, 8000)
    card.recording("x", FileOptions(), 1)
    for _ in range(100):
        card.callback(np.ones((8000, 1), np.float32), 8000, None, FINE)
    assert (len(card.queues[0]), card.dropouts) == (11 * 8000, 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("y = x", "-i", "audio:7"), "no input device '7'. Choose from audio:0 (Card, Fake), "),
        (("y = x", "-i", "audio:usb"), "several input devices match 'usb'. Choose from audio:1"),
        (("echo", "-o", "audio:microphone"), "there is no output device 'microphone'"),
        (("y = x", "-i", "audio:", "--fs", 44100), "record at 44100 Hz. It takes 8000, 16000 Hz"),
        (("y = step()", "--fs", 100, "-o", "audio:"), "play at 100 Hz. It takes 8000, 16000 Hz"),
        (("stereo_widener", "-i", "audio:1"), "has 1 input channel, and 2 are needed. Choose"),
        (("y = 2 * x", "-i", "audio:", "--probe", "x", "-o", "y=audio:", "-o", "x=audio:"), "one"),
    ],
)
def test_a_request_that_cannot_be_met_says_what_would_do(cli, cards, arguments, message):
    assert message in cli("run", *arguments, status=1).stderr
    assert not cards.streams


def test_a_busy_card_leaves_the_old_file(cli, cards):
    def refuse(**settings):
        raise PortAudioError("Device unavailable")

    cards.InputStream = refuse
    Path("y.wav").write_text("old")
    said = cli("run", "y = x", "-i", "audio:", "-o", "y.wav", status=1).stderr
    assert "cannot be opened (Device unavailable). Close any program that holds it" in said
    assert Path("y.wav").read_text() == "old"


def test_other_commands_say_how_to_record_first(cli):
    said = cli("filtfilt", "y = x", "-i", "audio:", "-o", "y.wav", status=1).stderr
    assert "only `flowdsp run` takes a sound card. Record a file first" in said


def test_a_missing_library_says_what_to_install(cli, monkeypatch):
    real_import = builtins.__import__

    def without_portaudio(name, *more, **settings):
        if name == "sounddevice":
            raise OSError("PortAudio library not found")
        return real_import(name, *more, **settings)

    monkeypatch.setattr(builtins, "__import__", without_portaudio)
    assert "apt install libportaudio2" in cli("list", "--devices", status=1).stderr
    cli("run", "echo", "--samples", 10)
