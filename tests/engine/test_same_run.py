"""Every command sees the same run, and a measure of a small part of it says so."""

import pickle

import numpy as np
import pytest
from click.testing import CliRunner

import flowdsp as fd
from flowdsp.analysis import measures
from flowdsp.cli.main import main
from flowdsp.fixed.stimulus import stimulus

X = np.sin(np.arange(1024) / 9) / 4 + np.random.default_rng(0).normal(0, 0.01, 1024)


def ahead(length=90):
    graph = fd.Graph(fs=8000)
    graph.output("y", graph.add("advance", graph.input("x"), length=length))
    graph.measures = {"samples": "len(y)"}
    return graph


@pytest.mark.parametrize("engine", ["llvm", "reference"])
@pytest.mark.parametrize("length", [1, 90, 150])
def test_completing_gives_the_length_of_the_run(engine, length):
    short = fd.simulate(ahead(length), X[:100], engine=engine)
    assert len(short["y"]) == max(100 - length, 0) == 100 - short.owed["y"]
    whole = fd.simulate(ahead(length), X[:100], engine=engine, complete=True, probe="x")
    np.testing.assert_array_equal(whole["y"], np.pad(X[:100], (0, length))[length:])
    assert len(whole["x"]) == 100 and not whole.owed


def test_a_completed_run_owes_nothing():
    simulator = fd.Simulator(fd.load("convert_rate", to=500, align=True), fs=1000)
    results = [simulator.process(np.ones(400)), simulator.complete(), simulator.complete()]
    assert sum(len(result["y"]) for result in results) == 200


def test_frames_are_not_padded():
    graph = fd.Graph()
    graph.output("y", graph.add("frame", graph.input("x"), size=64))
    assert fd.simulate(graph, X[:100], complete=True)["y"].shape == (1, 64)


def test_a_sweep_measures_what_run_does(tmp_path):
    np.save(tmp_path / "x.npy", X)
    table = fd.sweep(fd.load("wavelet_coder"), {"ratio": [8]}, X, fs=8000, workers=1)
    words = ["run", "wavelet_coder", "--fs", "8000", "--set", "ratio=8", "-i", tmp_path / "x.npy"]
    assert f"snr_db = {table['snr_db'][0]:.6g}" in CliRunner().invoke(main, map(str, words)).output
    y = fd.simulate(fd.load("wavelet_coder", ratio=8), X, flush=True)["y"][:1024]
    assert table["snr_db"][0] == pytest.approx(10 * np.log10(sum(X**2) / sum((y - X) ** 2)))


def test_the_report_and_the_quantizer_see_the_whole_output(tmp_path):
    fd.report(ahead(), tmp_path / "page.html", inputs=X[:137])
    assert '"len(y)","137"' in (tmp_path / "page.html").read_text("utf-8")
    assert len(stimulus(ahead(), X[:137], None, None).run(ahead())["y"]) == 137


@pytest.mark.parametrize(
    "expression", ["snr(x, y)", "snr(y, x)", "rms(y)", "rms(y - x)", "rms(x, 95)", "rms(x[95:])"]
)
def test_a_measure_of_few_samples_warns(expression):
    out = fd.simulate(ahead(95), X[:100], probe="x")
    with pytest.warns(fd.FlowWarning, match="only 5 of 100 samples") as caught:
        measures.evaluate(expression, out)
    assert len(caught) == 1


def test_a_measure_of_chosen_samples_is_quiet():
    assert measures.evaluate("mean(x[-2:]) + mean(x[:2]) + last(x)", {"x": np.ones(100)}) == 3


def converter(to):
    return fd.load("convert_rate", to=to, align=True, edges="hold")


@pytest.mark.parametrize("to", [500, 1500, 1001])
def test_held_edges_keep_an_offset(to):
    y = fd.simulate(converter(to), np.full(400, 100.0), fs=1000, complete=True)["y"]
    assert len(y) == np.ceil(0.4 * to)
    np.testing.assert_allclose(y, 100, rtol=1e-9)


def test_held_edges_are_those_of_a_padded_input_in_any_chunks():
    x = np.column_stack([5 + X[:400], np.linspace(-3, 7, 400)])
    padded = np.pad(x, [(400, 400), (0, 0)], "edge")
    wanted = fd.simulate(fd.load("convert_rate", to=500, align=True), padded, fs=1000)["y"]
    simulator = fd.Simulator(converter(500), fs=1000)
    pieces = [simulator.process(chunk)["y"] for chunk in np.split(x, 8)]
    pieces.append(pickle.loads(pickle.dumps(simulator)).complete()["y"])
    np.testing.assert_allclose(np.concatenate(pieces), wanted[200:400], atol=1e-9)
    with pytest.raises(fd.FlowError, match="no tail"):
        simulator.flush()
