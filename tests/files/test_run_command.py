"""`flowdsp run`."""

import contextlib
import io
import os
import struct
from pathlib import Path

import numpy as np
import pytest
import scipy.signal
import soundfile

import flowdsp as fd
from flowdsp.cli import progress_bar

X = np.round(np.random.default_rng(1).uniform(-0.4, 0.4, (5000, 2)) * 2**15) / 2**15
GRAPHS = {
    "smooth": """
        params: {pole: 0.5}
        inputs: [x]
        outputs: {y: sum}
        blocks:
          sum: {type: add, in: [x, back]}
          old: {type: delay, in: sum}
          back: {type: gain, value: pole, in: old}""",
    "rates": """
        inputs: {x: {}, slow: {rate: fs / 3}}
        outputs: {y: sum, low: down}
        blocks:
          up: {type: upsample, factor: 3, in: slow}
          sum: {type: add, in: [x, up]}
          down: {type: downsample, factor: 2, in: x}""",
    "two": "{inputs: [a, b], outputs: [y, a], blocks: {y: {type: add, in: [a, -b]}}}",
    "kinds": """
        inputs: [x]
        outputs: [turned, frames]
        blocks:
          turned: {type: gain, value: 1j, in: x}
          frames: {type: gain, value: [1, 2], in: x}""",
    "q7": "{inputs: [x], outputs: [y], blocks: {y: {type: quantize, format: Q7, in: x}}}",
    "told": """
        defaults: {fs: 100, samples: 20}
        inputs: {x: {default: clean}}
        outputs: [word, total, secret]
        show: {word: text, total: last, secret: hidden}
        measures: {level: rms(x), error: "max(abs(x - clean))"}
        blocks:
          clean: {type: constant, value: 2}
          word: {type: sequence, values: [0, 72, 0, 105, 27]}
          total: {type: accumulator, in: x}
          secret: {type: gain, value: 3, in: x}""",
}


@pytest.fixture
def run(cli):
    for name, text in GRAPHS.items():
        Path(f"{name}.yaml").write_text(text)
    fd.write_signal("x.wav", X, 8000)
    fd.write_signal("mono.wav", X[:, 0], 8000)
    return lambda line, **options: cli("run", *line.split(), **options)


def smoothed(x, pole=0.5):
    return scipy.signal.lfilter([1], [1, -pole], x, axis=0)


@pytest.mark.parametrize("options", ["", "--chunk 7", "--flush-to-zero"])
def test_stereo_runs_as_channels_in_any_chunks(run, options):
    result = run(f"smooth.yaml -i x.wav -o y.npy -o y.csv --set pole=0.25 {options}")
    assert result.stdout == ""
    assert result.stderr == "x <- x.wav: 2 channels, 5000 samples at 8000 Hz\n"
    np.testing.assert_allclose(np.load("y.npy"), smoothed(X, 0.25), atol=1e-14)
    np.testing.assert_array_equal(fd.read_signal("y.csv")[0], np.load("y.npy"))


def test_real_recordings_match_scipy(run, data):
    sos = scipy.signal.ellip(8, 0.5, 60, 3000, fs=44100, output="sos")
    fd.save(fd.realize(sos, "cascade"), "lowpass.yaml")
    music, ecg = data / "music/brahms_hungarian5_44k1_stereo.wav", data / "ecg"
    run(f"lowpass.yaml -i {music} -o music.npy")
    expected = scipy.signal.sosfilt(sos, soundfile.read(music)[0], axis=0)
    np.testing.assert_allclose(np.load("music.npy"), expected, rtol=0, atol=1e-9)
    b, a = scipy.signal.iirnotch(60, 30, fs=500)
    fd.save(fd.realize((b, a), fs=500), "notch.yaml")
    run(f"notch.yaml -i {ecg}/macecg_test01_hum60.csv -o ecg.csv")
    time, x = np.loadtxt(ecg / "macecg_test01_hum60.csv", delimiter=",", skiprows=1).T
    found = np.loadtxt("ecg.csv", delimiter=",", skiprows=1).T
    np.testing.assert_allclose(found, [time, scipy.signal.lfilter(b, a, x)], rtol=0, atol=1e-9)


def test_length_options_cut_and_pad(run):
    run("smooth.yaml -i mono.wav --samples 3 -o a.npy --engine reference")
    run("smooth.yaml -i mono.wav --duration 1 -o b.npy")
    np.testing.assert_array_equal(np.load("a.npy"), smoothed(X[:3, 0]))
    np.testing.assert_allclose(np.load("b.npy"), smoothed(np.pad(X[:, 0], (0, 3000))), atol=1e-14)


def test_flush_adds_the_tail(run):
    fd.save(fd.realize([1, 2, 3]), "fir.yaml")
    result = run("fir.yaml -i - --fs 2 --flush -o -", stdin="1\n1\n")
    assert result.stdout == "time,y\n0.0,1.0\n0.5,3.0\n1.0,5.0\n1.5,3.0\n"


@pytest.mark.parametrize("options", ["", "--chunk 100"])
def test_inputs_and_outputs_at_different_rates(run, options):
    x, slow = X[:3001, 0], X[:1001, 1]
    fd.write_signal("fast.csv", x, 9000)
    fd.write_signal("slow.csv", slow, 3000)
    run(f"rates.yaml -i slow=slow.csv -i fast.csv -o low=low.wav -o y.csv {options}")
    expected = x.copy()
    expected[::3] += slow
    for path, samples, fs in (("y.csv", expected, 9000), ("low.wav", x[::2], 4500)):
        found, rate = fd.read_signal(path)
        assert (found.tolist(), rate) == (samples.tolist(), fs)


def test_an_input_of_any_rate_takes_that_of_its_file(run):
    Path("g.yaml").write_text("{fs: 1000, inputs: {x: {rate: any}}, outputs: [x]}")
    assert "5000 samples at 8000 Hz" in run("g.yaml -i mono.wav").stdout


def test_each_input_takes_its_own_column(run):
    Path("t.csv").write_text("time,p,q\n0,5,1\n1,7,2\n")
    result = run("two.yaml -i t.csv -i t.csv --column a=q --column b=P -o -")
    assert result.stdout == "time,y,a\n0.0,-4.0,1.0\n1.0,-5.0,2.0\n"
    assert "a <- t.csv: column 2 ('q')" in result.stderr


def test_complex_and_frame_outputs(run):
    result = run("kinds.yaml -i - -o - -o turned=iq.wav -o frames=f.npy", stdin="0.5\n0.25\n")
    assert result.stdout.splitlines()[:2] == [
        "time,turned.real,turned.imag,frames[0],frames[1]",
        "0.0,0.0,0.5,0.5,1.0",
    ]
    assert fd.read_signal("iq.wav")[0].tolist() == [[0, 0.5], [0, 0.25]]
    assert np.load("f.npy").tolist() == [[0.5, 1], [0.25, 0.5]]


def test_a_table_feeds_an_input_of_frames(run):
    Path("g.yaml").write_text("{inputs: {x: {shape: [2, 2]}}, outputs: [x]}")
    run("g.yaml -i - -o m.npy", stdin="1.0,2\n3.0,4\n")
    assert np.load("m.npy").tolist() == [[[1, 2], [3, 4]]]


def test_channels_make_the_frames_of_an_input(run):
    Path("g.yaml").write_text("{params: {n: 2}, inputs: {x: {shape: [n]}}, outputs: [x]}")
    for name, expected in (("x.wav", X), ("mono.wav", X[:, :1])):
        run(f"g.yaml -i {name} -o y.npy")
        np.testing.assert_array_equal(np.load("y.npy"), expected, strict=True)
    Path("g.yaml").write_text("{inputs: {x: {shape: [2]}}, outputs: [x]}")
    assert "1 channel, but the input takes 2" in run("g.yaml -i mono.wav", status=1).stderr


def test_an_output_without_samples_warns(run):
    Path("g.yaml").write_text(
        "{inputs: [x], outputs: [y], blocks: {y: {type: frame, size: 8, in: x}}}"
    )
    assert "warning: 'y' has no samples" in run("g.yaml -i x.wav --samples 5").stderr


def test_a_resampler_tells_its_delay(run, cli):
    Path("g.yaml").write_text(
        "{inputs: [x], outputs: [y], blocks: {y: {type: resample, up: 2, in: x}}}"
    )
    assert "delay" in run("g.yaml -i x.wav --samples 50 -o y.npy").stderr
    assert "delay" in cli("check", "g.yaml").stdout


def test_a_measure_of_an_input_that_data_replaces_is_left_out(run):
    assert "e: " in run("noise_canceller -i x=mono.wav -i d=mono.wav --samples 99").stdout


def test_a_probe_is_written_or_summarized(run):
    result = run("smooth.yaml -i - --probe old --probe back -o old=- -o y.npy", stdin="1\n0\n")
    assert result.stdout == "time,old\n0.0,0.0\n1.0,1.0\n"
    assert "back: 2 samples at 1 Hz (2 s); [0, 0.5]" in result.stderr
    assert np.load("y.npy").tolist() == [1, 0.5]


def test_the_summary_gives_the_figures_of_the_whole_run(run):
    y = smoothed(X)
    assert run("smooth.yaml -i x.wav").stdout == (
        f"y: 5000 samples in 2 channels at 8000 Hz (0.625 s); min {y.min():.6g}, "
        f"max {y.max():.6g}, mean {y.mean():.6g}, rms {np.sqrt(np.mean(y * y)):.6g}\n"
    )


def test_the_summary_follows_show_and_measures(run):
    assert run("told.yaml").stdout == "word: Hi\ufffd\ntotal: 40\nlevel = 2\nerror = 0\n"
    # With data for x there is no clean signal to compare it with.
    assert run("told.yaml -i -", stdin="3\n-3\n").stdout == "word: H\ntotal: 0\nlevel = 3\n"


def test_overflows_are_counted(run):
    assert "y: 2 overflows" in run("q7.yaml -i -", stdin="0.5\n2\n-3\n").stdout
    assert "y: 2 overflows" in run("q7.yaml -i - -o y.npy", stdin="0.5\n2\n-3\n").stderr


def test_raw_takes_and_gives_integers(run):
    assert run("q7.yaml -i - --raw -o -", stdin="64\n-128\n").stdout.endswith("0.0,64\n1.0,-128\n")
    words = bytes([0, 100, 255])
    assert (
        run("two.yaml -i - -i mono.wav --raw --pcm u8 --samples 3 -o a=-", stdin=words).stdout_bytes
        == words
    )


def test_a_wav_keeps_the_sample_format_of_its_input_and_warns_of_clipping(run):
    fd.write_signal("deep.flac", X, 8000, sample_format="int24")
    run("smooth.yaml -i deep.flac -o a.wav")
    run("smooth.yaml -i deep.flac -o b.wav --sample-format float32")
    result = run("smooth.yaml -i x.wav -o c.wav --set pole=0.95")
    assert [soundfile.info(f"{n}.wav").subtype for n in "abc"] == ["PCM_24", "FLOAT", "PCM_16"]
    count = np.count_nonzero(abs(smoothed(X, 0.95)) > 1)
    assert f"warning: c.wav: {count} samples clipped" in result.stderr


def test_raw_pcm_and_wav_on_stdin(run):
    stdin = struct.pack("<4h", 1000, -2000, 0, 0)
    result = run("smooth.yaml -i - -o - --pcm s16le --channels 2 --fs 8000 -q", stdin=stdin)
    assert (result.stdout_bytes, result.stderr) == (struct.pack("<4h", 1000, -2000, 500, -1000), "")
    run("smooth.yaml -i - -o y.npy", stdin=Path("x.wav").read_bytes())
    np.testing.assert_allclose(np.load("y.npy"), smoothed(X), atol=1e-14)


def test_plot(run):
    run("smooth.yaml -i mono.wav --probe back --plot p.svg -o y.wav")
    assert "back" in Path("p.svg").read_text()


def test_a_plot_gets_an_input_that_is_left_to_its_default(run, monkeypatch):
    plotted = {}
    monkeypatch.setattr(
        "flowdsp.render.plots.plotting.plot", lambda result, *_, **__: plotted.update(result)
    )
    run("told.yaml --plot p.png")
    assert plotted.keys() == {"x", "word", "total", "secret"}
    assert plotted["x"].tolist() == [2] * 20


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (
            "smooth.yaml -i x.wav --set fs=44100",
            "x.wav is at 8000 Hz, but the input runs at 44100 Hz",
        ),
        ("smooth.yaml -i x.wav --fs 100", "x.wav is at 8000 Hz, but the input runs at 100 Hz"),
        ("smooth.yaml", "this input has no data"),
        ("smooth.yaml -i gone.wav", "cannot read 'gone.wav'"),
        ("smooth.yaml -i z=x.wav", "no input 'z'"),
        ("smooth.yaml -i x.wav -i x.wav", "no input left"),
        ("smooth.yaml -i x.wav -o back=y.wav", "no output or probed signal 'back'"),
        ("smooth.yaml -i x.wav --probe bakc", "Did you mean 'back'"),
        ("smooth.yaml -i x.wav --set poel=1", "Did you mean 'pole'"),
        ("smooth.yaml -i x.wav -o y.wav --set pole=2", "became NaN or infinite"),
        ("smooth.yaml -i x.wav -o y.wav --plot p.doc", "p.doc"),
        ("smooth.yaml -i x.wav -o ./x.wav", "would overwrite an input"),
        ("smooth.yaml -i x.wav -o link.wav", "would overwrite an input"),
        ("smooth.yaml -i x.wav -o smooth.yaml --pcm s16", "would overwrite an input"),
        ("smooth.yaml -i x.wav --set pole=@c.txt:k -o c.txt", "would overwrite an input"),
        ("smooth.yaml -i x.wav -o y.wav -o ./y.wav", "two outputs"),
        ("smooth.yaml -i wide.npy", "Time is axis 0"),
        ("smooth.yaml -i x.wav --duration nan", "--duration"),
        ("two.yaml -i x.wav -i wide.npy --column b=0", "has 5000 samples and 'wide.npy' has 2"),
        ("two.yaml -i x.wav -i x.wav -o y.wav", "-o y=y.wav"),
        ("two.yaml -i - -i -", "only one input"),
        ("a=2*x;y=[[a,x],[x,a]] -i x.wav --probe a -o a=a.wav -o y=b.wav", "frames of"),
        ("eco", "Did you mean 'echo'"),
    ],
)
def test_a_refused_run_changes_no_file(run, line, message):
    np.save("wide.npy", X.T)
    os.link("x.wav", "link.wav")
    Path("c.txt").write_text("k = 0.5")
    Path("y.wav").write_text("old")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert message in run(line, status=1).stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    "line", ["", "echo --samples 1 --duration 1", "echo --set a", "echo --chunk 0"]
)
def test_wrong_usage(run, line):
    assert "Usage" in run(line, status=2).stderr


def test_long_work_on_a_terminal_shows_a_bar(monkeypatch):
    terminal = type("Terminal", (io.StringIO,), {"isatty": lambda _: True})()
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress_bar, "_BAR_AFTER_SECONDS", -1)
    with contextlib.redirect_stderr(terminal), progress_bar.progress("[bold]", 10, True) as advance:
        advance(5)
    assert "[bold]" in terminal.getvalue()
    assert "50%" in terminal.getvalue()


@pytest.mark.parametrize("options", ["", "--chunk 100", "--samples 5000"])
def test_a_block_coder_gives_as_many_samples_as_it_gets(run, options):
    run(f"dct_coder -i x.wav --set block=64 --set bits=24 --set x_max=64 -o y.npy {options}")
    np.testing.assert_allclose(np.load("y.npy"), X, atol=1e-5)


def test_a_resampler_that_looks_ahead_is_as_long_as_its_input(run):
    run("convert_rate -i x.wav --set to=6000 --set align=true -o y.npy")
    whole = fd.simulate(fd.load("convert_rate", to=6000, align=True), X, fs=8000, flush=True)
    assert np.array_equal(np.load("y.npy"), whole["y"][:3750])


def test_half_a_frame_is_not_analysed(run):
    lines = run("spectrum_analyser -i x.wav --set length=1024 --set hop=512").stdout
    assert "average: 8 frames" in lines
    peaks = fd.simulate(fd.load("spectrum_analyser", length=1024, hop=512), X, fs=8000)["peak"]
    assert "peak: {:.6g} | {:.6g}".format(*peaks[-1]) in lines


def test_a_measure_of_the_default_tone_is_left_out_for_a_recording(run):
    assert "sinad_db" in run("companded_link").stdout
    lines = run("companded_link -i mono.wav --samples 100").stdout
    assert "sinad_db" not in lines
    assert "bits_a_second = 64000" in lines


def test_each_input_takes_the_variable_of_its_name(run):
    settings = "--set bits=24 --set x_max=64"
    run(f"dct_encode -i mono.wav {settings} --flush -o sent.npz")
    run(f"dct_decode -i codes=sent.npz -i scale=sent.npz {settings} -o y.npy")
    np.testing.assert_allclose(np.load("y.npy")[: len(X)], X[:, 0], atol=1e-5)


@pytest.mark.parametrize("option", ["-i", "-o"])
def test_audio_without_its_colon_gets_a_hint(cli, option):
    assert f"add a colon: {option} audio:" in cli("run", "echo", option, "audio", status=1).stderr
