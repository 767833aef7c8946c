"""The options of `show` that combine signals, or add to a panel."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import flowdsp as fd
from flowdsp import long_signals
from flowdsp.render.plots import run_figure
from flowdsp.render.plots.arrangement import views_of

T = np.arange(800) / 8000
TONES = 2 * np.sin(2 * np.pi * 1003 * T) + 0.5 * np.sin(2 * np.pi * 2500 * T)
CHAIN = """
fs: 10
defaults: {samples: 20}
outputs: {y: last, half: first}
blocks:
  source: {type: ramp}
  first: {type: gain, value: 0.5, in: source}
  last: {type: gain, value: 100, in: first}
"""


def titles(figure):
    return [axes.get_title("left") for axes in figure.axes]


@pytest.fixture
def chain(tmp_path):
    (tmp_path / "chain.yaml").write_text(CHAIN)
    return fd.load(tmp_path / "chain.yaml")


def test_panels_follow_the_signal_and_alike_ones_share_a_scale(chain):
    result = fd.simulate(chain, probe=["source"])
    figure = fd.plot(result, graph=chain)
    assert titles(figure) == ["source", "half", "y"]
    source, half, y = (axes.get_ylim() for axes in figure.axes)
    assert source == half != y
    show = {"y": {"same_scale": "half"}, "half": None, "source": {"limits": [-1, 3]}}
    figure = fd.plot(result, graph=chain, show=show)
    assert titles(figure) == ["y", "half", "source"]
    y, half, source = (axes.get_ylim() for axes in figure.axes)
    assert y == half
    assert source == (-1, 3)


def test_a_run_probes_what_show_names_only_for_a_plot(cli, tmp_path, monkeypatch):
    path = tmp_path / "chain.yaml"
    path.write_text(CHAIN + "show: {half: {plot: false}, lost: {signal: y, minus: source}}")
    figures = []
    monkeypatch.setattr(run_figure.style, "save", lambda figure, _: figures.append(figure))
    cli("run", str(path), "--plot", str(tmp_path / "p.png"))
    assert titles(figures[0]) == ["source", "y", "lost"]
    graph = fd.load(path)
    assert titles(fd.plot(fd.simulate(graph), graph=graph)) == ["y"]


def test_an_error_takes_the_delay_out_piece_by_piece(monkeypatch):
    monkeypatch.setattr(long_signals, "PIECE_BYTES", 800)
    signals = {"x": (TONES, 8000), "y": (np.r_[0, 0, 0, TONES + T][:800], 8000)}
    show = {"error": {"signal": "y", "minus": "x", "delay": 3 / 8000}}
    assert_allclose(views_of(signals, None, None, show)[-1].samples, T[:-3], atol=1e-12)


def test_a_real_tone_is_shared_between_its_two_frequencies():
    entry = {"as": "spectrum", "from": -4000, "style": "stems", "scale": "linear"}
    (axes,) = fd.plot({"y": (TONES, 8000)}, show={"y": entry}).axes
    places, heights = np.transpose(sorted(axes.lines[0].get_xydata().tolist()))
    assert_allclose(places, [-2500, -1003, 1003, 2500], atol=1)
    assert_allclose(heights, [0.25, 1, 1, 0.25], atol=1e-3)


def test_a_centered_picture_has_its_first_pixel_in_the_middle():
    pictures = np.zeros((1, 8, 9))
    pictures[0, 0, 0] = 1
    (axes,) = fd.plot({"y": (pictures, 1)}, show={"y": {"as": "image", "centered": True}}).axes
    assert np.argwhere(axes.images[0].get_array()).tolist() == [[4, 4]]


def test_a_spectrum_has_copies_beyond_half_the_rate():
    entry = {"as": "spectrum", "copies": True, "upto": 10000, "style": "stems", "scale": "linear"}
    entry |= {"peaks": 3, "marks": {"fs": 8000}, "guides": {"slope": "f / 10000"}}
    (axes,) = fd.plot({"y": (TONES, 8000)}, show={"y": entry}).axes
    stems, mark, guide = axes.lines
    tones = [[1.003, 2], [2.5, 0.5], [5.5, 0.5], [6.997, 2], [9.003, 2]]
    assert_allclose(sorted(stems.get_xydata().tolist()), tones, atol=1e-3)
    assert {text.get_text() for text in axes.texts} == {"1.003", "6.997", "9.003", "fs", "slope"}
    assert mark.get_xdata()[0] == 8
    assert_allclose(guide.get_ydata(), guide.get_xdata() / 10)


def test_tones_at_both_ends_of_a_spectrum_keep_their_heights():
    x = 1 + TONES + 0.25 * (-1) ** np.arange(800)
    entry = {"as": "spectrum", "style": "stems", "scale": "linear"}
    stems = fd.plot({"y": (x, 8000)}, show={"y": entry}).axes[0].lines[0]
    assert_allclose(sorted(stems.get_ydata()), [0.25, 0.5, 1, 2], atol=2e-3)


def test_symbols_get_a_constellation_and_noise_does_not():
    noise = np.random.default_rng(0).standard_normal((300, 2)) @ [1, 1j]
    views = views_of({"noise": noise, "psk": noise / abs(noise)}, None, None, None)
    assert [view.name for view in views if view.kind == "constellation"] == ["psk"]


def test_a_given_input_that_a_measure_uses_is_plotted(cli, tmp_path):
    np.savetxt(tmp_path / "x.csv", TONES[:50] / 3)
    cli("run", "pcm_coder", "-i", tmp_path / "x.csv", "--fs", 8000, "--plot", tmp_path / "p.svg")
    assert ">error, decoded" in (tmp_path / "p.svg").read_text("utf-8")


def test_events_ring_the_curve_that_they_are_over():
    beats = np.zeros(100)
    beats[[10, 70]] = 1
    signals = {"wave": (np.arange(200.0) ** 2, 20), "beats": (beats, 10)}
    show = {"wave": {"spectrum": False}, "beats": {"over": "wave", "style": "events"}}
    (axes,) = fd.plot(signals, show=show).axes
    assert_allclose(axes.lines[-1].get_xydata(), [[1, 20**2], [7, 140**2]])


def test_a_path_lies_on_its_contours():
    w = np.outer(0.5 ** np.arange(9), [3, 4])
    (axes,) = fd.plot({"w": w}, show={"w": {"as": "path", "contours": "x^2 + 2 * y^2"}}).axes
    assert_allclose(axes.lines[0].get_xydata(), w)
    (contours,) = axes.collections
    x, y = contours.allsegs[3][0].T
    assert_allclose(x**2 + 2 * y**2, contours.levels[3], rtol=0.01)


def test_vectors_start_in_the_middles_of_their_blocks():
    signals = {"picture": np.zeros((1, 16, 32)), "moves": np.array([[[[1, 2], [3, 4]]]])}
    show = {"picture": "image", "moves": {"as": "vectors", "over": "picture"}}
    (arrows,) = fd.plot(signals, show=show).axes[0].collections
    found = np.c_[arrows.X, arrows.Y, arrows.U, arrows.V]
    assert_allclose(found, [[7.5, 7.5, 2, 1], [23.5, 7.5, 4, 3]])


def test_a_histogram_and_a_named_axis():
    show = {"y": {"as": "histogram", "bins": 2, "axis": "Grey level, 0 to 3"}}
    (axes,) = fd.plot({"y": [0, 1, 1, 3]}, show=show).axes
    assert_allclose(axes.patches[0].get_data().values, [75, 25])
    assert axes.get_xlabel() == "Grey level, 0 to 3"


@pytest.mark.parametrize(
    "entry, message",
    [
        ({"minus": "q"}, "no signal 'q'"),
        ({"minus": "slow"}, "same rate"),
        ({"element": 1}, "no element 1"),
        ({"limits": [1, 0]}, "two rising numbers"),
        ({"same_scale": "q"}, "no panel 'q'"),
        ({"marks": [1]}, "must map labels"),
        ({"guides": {"a": "[1, 2]"}}, "one real number"),
        ({"as": "path"}, "no two elements"),
        ({"as": "vectors"}, "rows by columns by 2"),
    ],
)
def test_mistakes(entry, message):
    with pytest.raises(fd.FlowError, match=message):
        fd.plot({"y": ([1, 2, 3], 2), "slow": ([1, 2], 1)}, show={"y": entry})


@pytest.mark.parametrize(("pause", "first"), [(0, 200), (4000, 4200)])
def test_a_library_plot_zooms_past_the_pause_before_a_recording(pause, first):
    graph = fd.load("hamming_resampler")
    inputs = {"x": np.append(np.zeros(pause), np.ones(800))}
    result = fd.simulate(graph, inputs, fs=8000)
    for view in views_of(result, inputs, graph, None):
        stretch = view.options["start"], view.options["stop"]
        assert_allclose(stretch, [first / 8000, (first + 32) / 8000])
    views = views_of(result, inputs, graph, {"y": {"stop": 0.01}})
    assert views[1].options == {"stop": 0.01}


def test_a_zoomed_map_of_a_long_run_keeps_every_frame_in_sight():
    frames = np.arange(20000.0).reshape(-1, 2)
    show = {"y": {"as": "frames", "style": "map", "start": 100, "stop": 110}}
    [picture] = fd.plot({"y": (frames, 1)}, show=show).axes[0].images
    assert_allclose(picture.get_array(), frames[99:111].T)
    assert_allclose(picture.get_extent()[:2], [99, 111])


@pytest.mark.parametrize(("factors", "rate"), [({"up": None}, 4000), ({"down": None}, 8000)])
def test_the_plotted_branch_of_tone_resampling_takes_a_factor_left_out(factors, rate):
    graph = fd.load("tone_resampling", **factors)
    result = fd.simulate(graph, {"x": TONES}, fs=8000, probe=["unfiltered"])
    assert result.fs["y"] == result.fs["unfiltered"] == rate
    assert views_of(result, None, graph, None)
