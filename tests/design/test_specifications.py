"""Random specifications, judged on a grid of the test's own, from the graph's simulated output."""

import warnings

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd

BANDS = ("lowpass", "highpass", "bandpass", "bandstop")
FIR = ("window", "kaiser", "remez", "least_squares", "sampling")
IIR = ("butterworth", "chebyshev1", "chebyshev2", "elliptic")
DIRECT = ("direct1", "direct2", "transposed1", "transposed2")


def random_request(seed):
    """Return the arguments of a design, its passbands and its stopbands."""
    rng = np.random.default_rng(seed)
    band, fs = BANDS[seed % 4], rng.choice([1, 600, 8000, 44100])
    count = 2 if band.endswith(("wpass", "hpass")) else 4
    edges = (
        np.cumsum(0.045 + (0.5 - 0.045 * (count + 1)) * rng.dirichlet(np.ones(count + 1)))[:-1] * fs
    )
    ranges = np.r_[0, edges, fs / 2].reshape(-1, 2)
    outer, inner = (edges[0], edges[1]) if count == 2 else (edges[[0, 3]], edges[1:3])
    low = band in ("lowpass", "bandstop")
    given = {"passband": outer if low else inner, "stopband": inner if low else outer}
    given |= {"ripple": 10 ** rng.uniform(-2, 0.4), "atten": rng.uniform(20, 90)}
    method = (FIR + IIR)[seed % 9]
    return (
        {"band": band, "fs": fs, "method": method, **given},
        ranges[1 - low :: 2],
        ranges[int(low) :: 2],
    )


def gains_in_db(h, ranges, fs):
    grids = (signal.zoom_fft(h, list(ends), 2000, fs=fs, endpoint=True) for ends in ranges)
    return 20 * np.log10(abs(np.concatenate(list(grids))) + 1e-300)


@pytest.mark.parametrize("seed", range(200))
def test_the_simulated_graph_meets_its_specification(seed):
    asked, passbands, stopbands = random_request(seed)
    finite = asked["method"] in FIR
    design = (fd.design.fir if finite else fd.design.iir)(**asked)
    length = design.taps or int(-60 / np.log(design.pole_radius))
    h = fd.simulate(fd.realize(design), signal.unit_impulse(length))["y"]
    passed, stopped = (gains_in_db(h, ranges, asked["fs"]) for ranges in (passbands, stopbands))
    assert -asked["ripple"] - 1e-8 <= passed.min()
    assert passed.max() <= asked["ripple"] * finite + 1e-8
    assert stopped.max() <= -asked["atten"] + 1e-5
    assert design.meets
    assert design.ripple == pytest.approx(abs(passed).max(), rel=2e-3)
    assert design.atten == pytest.approx(-stopped.max(), abs=0.02)
    if not finite:
        lowest = dict(zip(IIR, ("buttord", "cheb1ord", "cheb2ord", "ellipord"), strict=True))
        limits = [asked[name] for name in ("passband", "stopband", "ripple", "atten")]
        assert design.order == getattr(signal, lowest[design.method])(*limits, fs=asked["fs"])[0]

    structures = ("cascade", "parallel", "lattice", *DIRECT, "transversal", "linear_phase")
    check_recovered(design, structures[seed // 9 % (9 if finite else 7)])


def check_recovered(design, structure):
    with warnings.catch_warnings(record=True) as ill_conditioned:
        warnings.simplefilter("always", fd.FlowWarning)
        graph = fd.realize(design, structure)
    if ill_conditioned:
        assert design.order > 8
        return
    for found, wanted in zip(fd.transfer_function(graph), (design.b, design.a), strict=True):
        error = np.polynomial.polynomial.polysub(found, wanted)
        scale = abs(design.a if structure == "parallel" else wanted).max()
        assert abs(error).max() <= 1e-7 * max(scale, abs(wanted).max())
