"""What plots draw."""

from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import flowdsp as fd
from flowdsp.engine.result import Result
from flowdsp.files import library
from flowdsp.model.elaborate import graph_rate
from flowdsp.model.scopes import scope_of
from flowdsp.render.plots.views import read_show

T = np.arange(2000) / 8000
TONE = 0.5 * np.sin(2 * np.pi * 1000 * T)


def frames(fs=10, **signals):
    result = Result(signals)
    result.fs, result.kind = dict.fromkeys(signals, fs), dict.fromkeys(signals, "sampled")
    result.shape = {name: x.shape[1:] for name, x in signals.items()}
    return result


def panel(figure, title):
    (found,) = (axes for axes in figure.axes if axes.get_title("left") == title)
    return found


def highest(line):
    return line.get_xydata()[np.nanargmax(line.get_ydata())]


def test_curves_stairs_and_stems_share_a_time_axis():
    g = fd.Graph(fs=8000)
    wave = g.add("sine", frequency=500, analog=True, name="wave")
    g.output("held", g.add("hold", g.add("sample_hold", wave, name="samples")))
    figure = fd.plot(fd.simulate(g, samples=16, probe=["wave", "samples"]))
    curve, stems, stairs = (panel(figure, name).lines[-1] for name in ("wave", "samples", "held"))
    assert (stems.get_marker(), stairs.get_drawstyle()) == ("o", "steps-post")
    assert [len(line.get_xdata()) for line in (curve, stems, stairs)] == [16 * 64, 16, 17]
    for line in (curve, stems):
        assert_allclose(line.get_ydata(), np.sin(np.pi * line.get_xdata()), atol=1e-12)
    assert len({axes.get_xlim() for axes in figure.axes}) == 1
    assert figure.axes[-1].get_xlabel() == "Time (ms)"


def test_bits_are_drawn_as_stairs():
    bits = np.repeat(np.random.default_rng(0).integers(0, 2, 1000), 5).astype(float)
    close = fd.plot({"bits": (bits, 1200)}).axes[1]
    assert close.lines[-1].get_drawstyle() == "steps-post"


def test_a_tone_gets_a_close_up_and_a_spectrum():
    whole, close, spectrum = fd.plot({"y": (TONE, 8000)}).axes
    assert len(whole.lines[-1].get_xdata()) == 2000
    assert len(close.lines[-1].get_xdata()) < 50
    assert_allclose(highest(spectrum.lines[0]), [1000, -6.02], atol=0.01)


def test_an_envelope_keeps_a_single_spike():
    x = np.sin(np.arange(10**6) / 1e5)
    x[123_457] = 9
    outline = fd.plot({"y": x}, show={"y": {"spectrum": False}}).axes[0].collections[0]
    points = outline.get_paths()[0].vertices
    assert len(points) < 3000
    assert_allclose(points[points[:, 1].argmax()], [123_457, 9], rtol=0.01)


def test_complex_signals_and_channels():
    z = np.exp(-2j * np.pi * 1000 * T)
    figure = fd.plot({"z": (z, 8000), "pair": (np.c_[TONE, -TONE], 8000)})
    names = [[t.get_text() for t in panel(figure, n).get_legend().texts] for n in ("z", "pair")]
    assert names == [["real", "imaginary"], ["channel 0", "channel 1"]]
    assert_allclose(highest(figure.axes[2].lines[0]), [-1000, 0], atol=0.01)


def test_inputs_come_first_and_show_overrides_the_graph():
    g = fd.load("causal_smoother")
    g.show = {"late": "hidden", "y": "hidden"}
    x = np.arange(9.0)
    figure = fd.plot(fd.simulate(g, x), inputs=x, graph=g, show={"y": {"label": "smooth"}})
    assert [axes.get_title("left") for axes in figure.axes] == ["x", "smooth"]
    (both,) = fd.plot({"a": x, "b": -x}, show={"b": {"over": "a", "style": "line"}}).axes
    assert [text.get_text() for text in both.get_legend().texts] == ["a", "b"]


def test_bins_use_the_params_and_the_rate_of_the_graph():
    g = fd.Graph(fs=800, params={"size": 8})
    g.show = {"y": {"as": "bins", "spacing": "fs / size", "centered": True, "upto": 300}}
    (axes,) = fd.plot(frames(y=np.eye(8)[:7]), graph=g).axes
    assert_allclose(axes.lines[-1].get_xdata(), np.arange(-300, 301, 100))
    assert_allclose(highest(axes.lines[-1]), [-200, 1])


def test_spectrogram_follows_a_sweep():
    sweep = signal.chirp(T, 0, 0.25, 4000)
    (image,) = fd.plot({"y": (sweep, 8000)}, show={"y": "spectrogram"}).axes[0].images
    levels, (start, stop, low, high) = image.get_array(), image.get_extent()
    ridge = low + (levels.argmax(axis=0) + 0.5) * (high - low) / len(levels)
    assert_allclose(ridge, 16 * np.linspace(start, stop, len(ridge)), atol=120)


def test_learning_curve_reaches_a_tiny_error():
    e = np.r_[np.full(3000, 10.0), np.full(3000, 1e-12)]
    levels = fd.plot({"e": e}, show={"e": "learning_curve"}).axes[0].lines[0].get_ydata()
    assert_allclose(levels[[0, -1]], [20, -240])


def test_frames_as_lines_as_a_map_and_at_their_last():
    w = np.outer(np.arange(20.0), [1, -2, 3])
    show = {"b": {"as": "frames", "style": "map"}, "c": "last", "d": {"as": "last", "unit": "V"}}
    figure = fd.plot(frames(a=w, b=w, c=w, d=w[:, 0]), show=show)
    assert_allclose([line.get_ydata() for line in panel(figure, "a").lines], w.T)
    assert_allclose(panel(figure, "b").images[0].get_array(), w.T)
    assert_allclose(panel(figure, "c").lines[-1].get_ydata(), w[-1])
    assert figure.axes[-1].texts[0].get_text() == "d = 19 V"


def test_text_is_written_at_its_instants():
    keys = np.zeros(8000)
    keys[[2000, 6000]] = ord("7"), ord("$")
    (axes,) = fd.plot({"key": (keys, 8000)}, show={"key": "text"}).axes
    assert [(t.get_text(), t.get_position()[0]) for t in axes.texts] == [("7", 0.25), ("$", 0.75)]


def test_images_stand_side_by_side_and_videos_show_a_few_frames():
    grey = np.random.default_rng(0).integers(40, 200, (9, 12, 16))
    figure = fd.plot(frames(grey=grey[:1], colour=np.ones((1, 12, 16, 3)), film=grey))
    titles = ["grey", "colour", *(f"film, frame {k}" for k in (0, 3, 5, 8))]
    assert [axes.get_title("left") for axes in figure.axes] == titles
    assert_allclose(figure.axes[0].images[0].get_array(), grey[0] / 255)
    assert figure.axes[1].images[0].get_array().shape == (12, 16, 3)


def test_text_is_shown_as_typed(tmp_path):
    names = [r"$\alpha$ <b> & $", "_hidden", "信号"]
    signals = dict.fromkeys(names, np.ones(3))
    show = {"_hidden": {"over": names[0]}, "信号": {"unit": "$x^2$\x00"}}
    fd.plot(signals, tmp_path / "p.svg", graph=fd.Graph("$5 or $6"), show=show)
    shown = {text.strip() for text in ElementTree.parse(tmp_path / "p.svg").getroot().itertext()}
    assert shown >= {*names, "$x^2$", "$5 or $6"}


@pytest.mark.parametrize(
    "suffix, start", [(".png", b"\x89PNG"), (".SVG", b"<?xm"), (".pdf", b"%PDF")]
)
def test_files_are_the_same_each_time(tmp_path, suffix, start):
    for name in "ab":
        fd.plot({"y": [1, 2]}, tmp_path / (name + suffix))
    first, second = (path.read_bytes() for path in tmp_path.iterdir())
    assert first == second
    assert first.startswith(start)


@pytest.mark.parametrize(
    "kind", ["waveform", "spectrum", "spectrogram", "frames", "learning_curve", "text", "last"]
)
def test_awkward_signals_are_still_drawn(tmp_path, kind):
    signals = {"none": [], "one": [3], "zeros": np.zeros(300), "lost": [np.nan] * 3}
    signals["wild"] = np.r_[TONE[:200], 1e308, -1e308, np.inf]
    fd.plot(signals, tmp_path / "p.svg", show=dict.fromkeys(signals, kind))
    text = (tmp_path / "p.svg").read_text("utf-8")
    assert all(f">{name}" in text for name in signals)


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"path": "p.gif"}, "End its name with"),
        ({"show": {"y": "spectre"}}, "Did you mean 'spectrum'"),
        ({"show": {"y": {"as": "spectrum", "uptoo": 1}}}, "Did you mean 'upto'"),
        ({"show": {"z": "last"}}, "no signal 'z'"),
        ({"show": {"y": "hidden"}}, "nothing to plot"),
        ({"show": {"y": "image"}}, "no rows and columns"),
        ({"show": {"y": "bins"}}, "has no bins"),
        ({"show": {"y": {"over": "q"}}}, "no waveform 'q'"),
        ({"show": {"y": {"start": 2, "stop": 1}}}, "stops before it starts"),
        ({"inputs": {"x": "text"}}, "not an array"),
        ({"graph": "echo"}, "expected a Graph"),
    ],
)
def test_mistakes(arguments, message):
    with pytest.raises(fd.FlowError, match=message):
        fd.plot({"y": [1, 2, 3]}, **arguments)


def test_every_show_of_the_library_is_understood():
    kinds = set()
    for graph in map(fd.load, library.paths()):
        names = scope_of(graph, {}, graph_rate(graph, None, {})) if graph.show else {}
        kinds |= {read_show(name, entry, names)[0] for name, entry in graph.show.items()}
    assert kinds >= {"bins", "frames", "last"}


def test_run_plots_its_input_and_output(cli, tmp_path):
    fd.write_signal("x.wav", TONE, 500)
    cli("run", "ecg_notch", "-i", "x.wav", "--plot", "p.svg")
    shown = set(ElementTree.parse(tmp_path / "p.svg").getroot().itertext())
    assert shown >= {"ecg_notch", "ECG with hum", "After the notch", "Frequency (Hz)"}


def test_the_figure_of_a_system():
    b, a = signal.cheby1(4, 1, 0.3)
    figure = fd.plot(fd.analysis.analyze(fd.realize((b, a), fs=8000)))
    f, db = panel(figure, "Magnitude").lines[0].get_data()
    h, clear = signal.freqz(b, a, f, fs=8000)[1], f < 3800
    assert_allclose(db[clear], 20 * np.log10(abs(h[clear])), atol=1e-6)
    phase = panel(figure, "Phase").lines[0].get_ydata()
    assert_allclose(phase[clear], np.degrees(np.unwrap(np.angle(h[clear]))), atol=1e-6)
    poles = panel(figure, "Poles × and zeros ○").lines[-1].get_xydata() @ [1, 1j]
    assert_allclose(np.sort(poles), np.sort(np.roots(a)), atol=1e-6)
    n, y = panel(figure, "Impulse response").lines[-1].get_data()
    assert_allclose(y, signal.lfilter(b, a, n == 0), atol=1e-12)


@pytest.mark.parametrize(
    "b, a", [(0, 1), (2, 1), (1, [1, -2, 1]), (1, [1, -1e30]), ([0, 1j], [1, 0.5])]
)
def test_awkward_systems_are_still_drawn(tmp_path, b, a):
    fd.plot(fd.analysis.TransferFunction(b, a), tmp_path / "h.svg")
    assert ">Step response<" in (tmp_path / "h.svg").read_text("utf-8")
