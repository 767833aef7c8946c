import numpy as np
import pytest
from coding.helpers import TONES, noise, run, snr, through

import flowdsp as fd


def edge_ratio(error):
    jumps = np.diff(error, prepend=error[0])[16:] ** 2
    at_edge = np.arange(len(jumps)) % 16 == 0
    return np.sqrt(jumps[at_edge].mean() / jumps[~at_edge].mean())


@pytest.mark.parametrize(
    "name, delay, snr_db, ratio", [("dct", 0, 11.9, 3.4), ("mdct", 8, 11.6, 0.8)]
)
def test_the_mdct_removes_the_clicks_at_about_equal_snr(name, delay, snr_db, ratio):
    x = 8000 * TONES
    sent = run(f"{name}_encode", x, x_max=32768, flush=True)
    assert sent["codes"].dtype == sent["scale"].dtype == np.int64
    y = run(f"{name}_decode", dict(sent), x_max=32768, flush=True)["y"][delay:][: len(x)]
    assert snr(x, y) == pytest.approx(snr_db, abs=0.05)
    assert edge_ratio(y - x) == pytest.approx(ratio, abs=0.05)


def test_the_scale_is_the_nearest_and_the_lower_on_a_tie():
    frames = np.zeros((5, 16))
    frames[:, 0] = [10, 6144, -6145, 24576, 1e6]
    out = run("scaled_block_encode", frames, x_max=32768)
    assert out["scale"].tolist() == [0, 0, 1, 2, 3]
    assert out["codes"][:, :2].tolist() == [[4, 4], [7, 4], [1, 4], [7, 4], [7, 4]]


def test_zonal_coding_of_the_textbook_block():
    sent = run("zonal_encode", [10, 8, 10, 12])
    assert sent["codes"].tolist() == [[5, 0, 1, 0]]
    assert sent["scale"].tolist() == [2]
    np.testing.assert_allclose(run("zonal_decode", dict(sent))["y"], [12, 8, 8, 12])


@pytest.mark.parametrize("size", [2, 6, 36])
def test_the_mdct_is_its_defining_sum(size):
    n, k = np.arange(size), np.arange(size // 2)[:, None]
    basis = np.cos(2 * np.pi / size * (n + 0.5 + size / 4) * (k + 0.5))
    basis *= np.sin(np.pi * (n + 0.5) / size)
    x = noise(3, size)
    X = through("mdct", x, [size])
    np.testing.assert_allclose(X, 2 * x @ basis.T, atol=1e-12)
    np.testing.assert_allclose(through("imdct", X, [size // 2]), 2 / size * X @ basis, atol=1e-12)


@pytest.mark.parametrize("window", ["sine", "vorbis", "none", list(1 + noise(12) ** 2)])
def test_every_window_cancels_the_alias(window):
    g, x = fd.Graph(), noise(120)
    X = g.add("mdct", g.add("frame", g.input(), size=12, hop=6, pad=6), window=window)
    g.output("y", g.add("overlap_add", g.add("imdct", X, window=window), hop=6))
    np.testing.assert_allclose(fd.simulate(g, x, flush=True)["y"][6:126], x, atol=1e-12)


@pytest.mark.parametrize(
    "shape, window, message",
    [
        ([], "sine", "its input is a scalar"),
        ([5], "sine", "cannot take blocks of 5"),
        ([4], [1, 1], "the window has 2 values"),
        ([4], [0, 0, 1, 1], "no inverse exists"),
    ],
)
def test_bad_mdcts(shape, window, message):
    with pytest.raises(fd.FlowError, match=message):
        through("mdct", np.zeros((1, *shape)), shape, window=window)


@pytest.mark.parametrize("name", ["mdct_coder", "mpeg_style_coder"])
def test_chunks_are_invisible(name):
    x, simulator = 0.1 * noise(2600), fd.Simulator(fd.load(name))
    whole = simulator.process(x)["y"]
    simulator.reset()
    pieces = [simulator.process(piece)["y"] for piece in np.split(x, [1, 400, 401, 1500])]
    assert whole.any() and np.array_equal(np.concatenate(pieces), whole)
