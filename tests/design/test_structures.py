import numpy as np
import pytest
from scipy import signal

import flowdsp as fd

DIRECT = ("direct1", "direct2", "transposed1", "transposed2")
RECURSIVE = (*DIRECT, "cascade", "parallel", "lattice")
X = np.random.default_rng(0).standard_normal(64)


def run(graph, x=X):
    return fd.simulate(graph, x, engine="reference" if len(x) <= len(X) else "llvm")["y"]


def assert_close(found, wanted, tolerance=1e-9):
    assert abs(found - wanted).max() <= tolerance * max(abs(wanted).max(), 1e-300)


def random_filter(seed):
    rng = np.random.default_rng(seed)
    order = seed % 7 + 1
    pairs = rng.uniform(0.2, 0.95, order // 2) * np.exp(1j * rng.uniform(0.1, 3, order // 2))
    a = np.poly([*pairs, *pairs.conj(), *rng.uniform(-0.95, 0.95, order % 2)])
    return rng.standard_normal(rng.integers(1, order + 3)), a * rng.uniform(0.5, 2)


AWKWARD = {
    "a0 is not 1": ([2, 1], [-4, 1, 0.5]),
    "leading zeros": ([0, 0, 0, 1, -0.5], [1, 1.2, 0.45]),
    "a long numerator": (signal.firwin(31, 0.3), [1, -0.5, 0.1]),
    "a repeated real pole": ([1, 0.3], np.poly([0.5] * 4)),
    "a repeated pair": ([1, 0, 2], np.convolve([1, -1, 0.6], [1, -1, 0.6])),
    "an odd order": signal.butter(5, 0.3),
    "complex": ([1, -1j, 0.5 + 0.2j], np.poly([0.9j, 0.5 - 0.3j, -0.2])),
    "a complex numerator": ([1j, 1], [1, -0.4, 0.3]),
    "a comb": ([1], [1, *[0] * 11, -0.5]),
    "trailing zeros": ([1, 2, 0, 0], [1, 0.5, 0]),
    "a gain": ([3], [2]),
    "nothing": ([0], [1, 0.5]),
    "a delay": ([0, 0, 0, 0, 0, 0, 1], [1]),
    "an accumulator": ([1], [1, -1]),
    "unstable": ([1, 1], [1, -0.3, 1.1]),
}


@pytest.mark.parametrize("structure", RECURSIVE)
@pytest.mark.parametrize("which", [*range(14), *AWKWARD])
def test_every_structure_matches_lfilter(structure, which):
    b, a = AWKWARD.get(which) or random_filter(which)
    assert_close(run(fd.realize((b, a), structure)), signal.lfilter(b, a, X))


@pytest.mark.parametrize("structure", ["cascade", "parallel"])
@pytest.mark.parametrize("section", DIRECT)
def test_sections_come_in_every_direct_form(structure, section):
    b, a = random_filter(4)
    assert_close(run(fd.realize((b, a), structure, section=section)), signal.lfilter(b, a, X))


@pytest.mark.parametrize("structure", [*RECURSIVE, "transversal", "linear_phase"])
@pytest.mark.parametrize(
    "b",
    [
        [1, 2, 3, 2, 1],
        [1, 2, 2, 1],
        [1, 2, 0, -2, -1],
        [0, 1, -1],
        signal.firwin(33, 0.25, window="blackman"),
    ],
)
def test_every_structure_holds_linear_phase_taps(structure, b):
    assert_close(run(fd.realize(b, structure)), signal.lfilter(b, 1, X))


def test_an_fir_lattice_has_the_reflection_coefficients():
    graph = fd.realize([1, 13 / 24, 5 / 8, 1 / 3], "lattice")
    found = [graph.spec(f"k{m}f").params["value"] for m in (1, 2, 3)]
    assert found == pytest.approx([1 / 4, 1 / 2, 1 / 3])
    assert_close(run(graph), signal.lfilter([1, 13 / 24, 5 / 8, 1 / 3], 1, X))


@pytest.mark.parametrize(
    "structure, filter, gains, delays",
    [
        ("transversal", [1, 2, 3, 2, 1], 5, 4),
        ("linear_phase", [1, 2, 3, 2, 1], 3, 4),
        ("direct1", ([1, 2, 3], [1, 0.5, 0.2]), 5, 4),
        ("direct2", ([1, 2, 3], [1, 0.5, 0.2]), 5, 2),
        ("cascade", signal.butter(6, 0.3, output="sos"), 15, 6),
    ],
)
def test_structures_are_literal(structure, filter, gains, delays):
    types = [spec.type for spec in fd.realize(filter, structure).blocks.values()]
    assert (types.count("gain"), types.count("delay")) == (gains, delays)
    assert set(types) == {"gain", "delay", "add"}


@pytest.mark.parametrize("structure", RECURSIVE)
@pytest.mark.parametrize(
    "which", [1, 4, 6, "a0 is not 1", "leading zeros", "a repeated pair", "complex", "a comb"]
)
def test_initial_conditions(structure, which):
    b, a = AWKWARD.get(which) or random_filter(which)
    b, a = np.divide(b, a[0]), np.divide(a, a[0])
    x_past, y_past = [0.5, -1, 2], [1, 0.25, -3]
    wanted = signal.lfilter(b, a, X, zi=signal.lfiltic(b, a, y_past, x_past))[0]
    assert_close(run(fd.realize((b, a), structure, x_past=x_past, y_past=y_past)), wanted)


@pytest.mark.parametrize("structure", ["cascade", "parallel", "lattice"])
@pytest.mark.parametrize("form", ["sos", "zpk"])
@pytest.mark.parametrize("given", [(20, 0.01), (10, [0.2, 0.205], "bandpass")])
def test_a_narrow_filter_of_order_20_stays_accurate(structure, form, given):
    x = np.random.default_rng(1).standard_normal(5000)
    wanted = signal.sosfilt(signal.butter(*given, output="sos"), x)
    assert_close(run(fd.realize(signal.butter(*given, output=form), structure), x), wanted, 1e-8)


def test_a_very_narrow_parallel_form_keeps_its_gain():
    graph = fd.realize(signal.butter(20, 0.001, output="sos"), "parallel")
    assert run(graph, np.ones(100_000))[-1] == pytest.approx(1, abs=1e-6)


def test_a_sharp_cascade_is_ordered_so_that_rounding_stays_small():
    design = fd.design.iir("lowpass", method="chebyshev1", order=80, cutoff=0.1, ripple=1)
    x = np.random.default_rng(2).standard_normal(4000)
    assert_close(run(fd.realize(design), x), run(fd.realize(design, "parallel"), x))


@pytest.mark.parametrize("structure", DIRECT)
def test_a_numerically_unstable_structure_is_warned_of(structure):
    with pytest.warns(fd.FlowWarning, match="numerically unstable.*Use the cascade"):
        fd.realize(fd.design.iir("lowpass", order=20, cutoff=0.005), structure)
    fd.realize(fd.design.iir("lowpass", order=6, cutoff=0.1), structure)


def test_a_parallel_form_that_cancels_is_warned_of():
    with pytest.warns(fd.FlowWarning, match="sections cancel.*Use the cascade"):
        fd.realize(fd.design.iir("lowpass", order=60, cutoff=0.1), "parallel")


@pytest.mark.parametrize(
    "filter, structure, message",
    [
        (([1], [0, 1]), None, r"a\[0\] is 0"),
        (([1], [1, 0.5]), "transversal", "has feedback"),
        ([1, 2, 3], "linear_phase", "symmetric"),
        (([1], [1, -1, 1]), "lattice", "unit circle"),
        ([1, 2], "cascad", "Did you mean 'cascade'"),
        ([1, np.nan], None, "NaN"),
        ([], None, "list of numbers"),
        ("lowpass", None, "not a filter"),
        (np.ones((3, 5)), None, "a section has 5 numbers"),
    ],
)
def test_bad_filters_are_refused(filter, structure, message):
    with pytest.raises(fd.FlowError, match=message):
        fd.realize(filter, structure)
