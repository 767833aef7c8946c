"""`median` against NumPy and SciPy."""

import numpy as np
import pytest
from c_programs import check_exports, needs_gcc
from scipy import signal

import flowdsp as fd

X = np.random.default_rng(0).standard_normal(240)


@pytest.mark.parametrize("engine", ["llvm", "reference"])
@pytest.mark.parametrize("taps", [1, 5, 71])
def test_a_running_median_is_medfilt_half_a_window_late(taps, engine):
    y = fd.simulate(fd.equations(f"y = median(tapped_delay(x, taps={taps}))"), X, engine=engine)
    lag = taps // 2
    assert np.array_equal(y["y"][lag:], signal.medfilt(X, taps)[: len(X) - lag])


@pytest.mark.parametrize(("axis", "with_time"), [(None, (1, 2)), (0, 1), (-1, 2)])
def test_it_reduces_a_frame_as_numpy_does(axis, with_time):
    frames = X.reshape(-1, 3, 4)
    graph = fd.Graph()
    graph.output("y", np.median(graph.input("x", shape=[3, 4]), axis=axis))
    assert np.array_equal(fd.simulate(graph, frames)["y"], np.median(frames, with_time))


@pytest.mark.parametrize(
    ("operand", "message"),
    [
        ("x", "running median"),
        ("frame(1j * x, size=3)", "complex"),
        ("frame(x, size=2000)", "1089"),
    ],
)
def test_what_has_no_median_is_refused(operand, message):
    with pytest.raises(fd.FlowError, match=message):
        fd.simulate(fd.equations(f"y = median({operand})"), X)


@needs_gcc
def test_it_exports_as_c(tmp_path):
    graph = fd.equations("y = median(tapped_delay(x, taps=5)) - median(tapped_delay(x, taps=40))")
    check_exports(tmp_path, [fd.export_c(graph, tmp_path)])
