"""Systems wired block by block give the same samples as formulas, in far fewer entries."""

import math
from pathlib import Path

import numpy as np
import pytest
import yaml

import flowdsp as fd

FOLDER = Path(__file__).parent / "user_graphs"


def noise(*shape):
    return np.random.default_rng(3).uniform(-1, 1, shape)


#: For each system its input, its rate if it has none of its own, and the params to change.
RUNS = {
    "compressor": (noise(4000) * np.hanning(4000), None, {}),
    "conv": (noise(200), None, {"h": noise(12).tolist()}),
    "ecg_filtfilt": (noise(2400), 360, {"N": 720}),
    "fm_demod": (np.exp(1j * np.cumsum(noise(2000))), None, {}),
    "fm_mod": (noise(400), None, {}),
    "freeverb": (noise(6000, 2), 44100, {}),
    "nband": (noise(2000), None, {"g": [1, 2, 0.5, -1, 3, 1]}),
    "pid": (None, None, {}),
    "pid_lin": (noise(300), None, {}),
    "pll": (None, None, {}),
    "qpsk": (None, None, {"ebn0": 2}),
    "widener": (noise(100, 2), None, {}),
}


def both(system, **params):
    return [fd.load(FOLDER / form / f"{system}.yaml", **params) for form in ("wired", "formulas")]


def entries(path):
    """Count the entries of `blocks` in a file, and in the graphs that it defines."""

    def count(graph):
        return len(graph.get("blocks", {})) + sum(map(count, graph.get("graphs", {}).values()))

    return count(yaml.safe_load(path.read_text("utf-8")))


def assert_alike(wired, formulas):
    assert list(formulas) == list(wired)
    for name in wired:
        assert np.any(wired[name])
        assert formulas.fs[name] == wired.fs[name]
        assert formulas[name].shape == wired[name].shape
        np.testing.assert_allclose(formulas[name], wired[name], rtol=0, atol=1e-12)


@pytest.mark.parametrize("system", RUNS)
def test_the_formulas_give_the_samples_of_the_wiring(system):
    x, fs, params = RUNS[system]
    probes = ["ei", "eq"] if system == "qpsk" else []
    assert_alike(*(fd.simulate(graph, x, fs=fs, probe=probes) for graph in both(system, **params)))


@pytest.mark.parametrize("system", RUNS)
def test_the_formulas_take_a_third_of_the_entries_at_most(system):
    wired, formulas = (FOLDER / form / f"{system}.yaml" for form in ("wired", "formulas"))
    assert entries(formulas) <= math.ceil(entries(wired) / 3)
    assert len(formulas.read_text("utf-8")) < len(wired.read_text("utf-8"))


@pytest.mark.parametrize("count", [2, 8])
def test_one_param_sets_the_number_of_bands(count):
    wired, formulas = both("nband", N=count)
    x = noise(500)
    assert_alike(fd.simulate(wired, x), fd.simulate(formulas, x))
    assert fd.simulate(formulas, x, probe=["bands"])["bands"].shape == (500, count)
