"""`for` makes copies, side by side or in a chain."""

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd
from flowdsp.files.graph_reader import loads
from flowdsp.files.graph_writer import dumps

BANK = """
    params: {lengths: [3, 5, 7]}
    inputs: [x]
    outputs: {y: smear}
    blocks:
      combs: {type: echo_of, for: {d: lengths}, length: d, in: x}
      smear: {type: echo_of, for: {d: [2, 4]}, length: d, chain: true, in: sum(combs)}
    graphs:
      echo_of:
        params: {length: 1}
        inputs: [x]
        outputs: [y]
        blocks:
          y: x + 0.5 * y[n - length]
"""


def echo(x, length):
    return signal.lfilter([1], [1, *[0] * (length - 1), -0.5], x)


def test_copies_side_by_side_and_in_a_chain(load, x):
    probes = ["combs", "combs2", "combs[1]", "smear0", "smear", "smear/y", "combs[0]/y"]
    result = fd.simulate(load(BANK), x, probe=probes)
    combs = [echo(x, length) for length in (3, 5, 7)]
    first = echo(combs[0] + combs[1] + combs[2], 2)
    expected = [
        np.stack(combs, axis=1),
        combs[2],
        combs[1],
        first,
        echo(first, 4),
        echo(first, 4),
        combs[0],
    ]
    for name, samples in zip(probes, expected, strict=True):
        np.testing.assert_allclose(result[name], samples, atol=1e-13)
    np.testing.assert_array_equal(result["y"], result["smear"])


def test_the_count_follows_a_param_and_saving_keeps_the_for(load, x):
    text = dumps(load(BANK))
    assert "for: {d: lengths}" in text and "chain: true" in text
    assert dumps(loads(text)) == text
    result = fd.simulate(loads(text).copy(lengths=[9]), x)
    np.testing.assert_allclose(result["y"], echo(echo(echo(x, 9), 2), 4), atol=1e-13)
    assert not fd.simulate(loads(text).copy(lengths=[]), x)["y"].any()


def test_copies_of_formulas(load, x):
    graph = load("""
        params: {poles: [0.5, -0.3], N: 4}
        inputs: [x]
        outputs: {mean: sum(bank) / len(bank), series: series, fir: sum(taps), last: "bank[-1]"}
        blocks:
          bank: {formula: x + p * bank(n-1), for: {p: poles}}
          series: {formula: x + p * series(n-1), for: {p: poles}, chain: true}
          taps: {formula: h * x(n-k), for: {k: range(N), h: 1 + range(N)}}
    """)
    result = fd.simulate(graph, x)
    first, second = (signal.lfilter([1], [1, -pole], x) for pole in (0.5, -0.3))
    np.testing.assert_allclose(result["mean"], (first + second) / 2, atol=1e-14)
    np.testing.assert_allclose(result["last"], second, atol=1e-14)
    np.testing.assert_allclose(result["series"], signal.lfilter([1], [1, 0.3], first), atol=1e-14)
    np.testing.assert_allclose(result["fir"], signal.lfilter([1, 2, 3, 4], [1], x), atol=1e-14)


def test_copies_use_other_copies_words_and_signals(load, x):
    graph = load("""
        fs: 8000
        inputs: [x]
        outputs: {y: sum(scaled), both: rectified}
        blocks:
          bands: {type: iir, for: {b: [lowpass, highpass]}, band: b, order: 1, cutoff: 500, in: x}
          scaled: {type: gain, for: {k: range(2)}, value: 3, in: "bands[k]"}
          high: bands1
          rectified: {type: abs, for: {s: [x, high]}, in: s}
    """)
    result = fd.simulate(graph, x)
    np.testing.assert_allclose(result["y"], 3 * x, atol=1e-13)
    high = signal.lfilter(*signal.butter(1, 500, "high", fs=8000), x)
    np.testing.assert_allclose(result["both"], abs(np.stack([x, high], axis=1)), atol=1e-13)


def test_python_spells_it_with_an_underscore_and_one_copy_can_be_set():
    graph = fd.Graph()
    gains = graph.add("gain", graph.input("x"), value="g", for_={"g": [1, 2]}, name="gain")
    graph.output("y", gains)
    graph.output("z", graph.formula("x + k", for_={"k": [1, 2]}, chain=True))
    simulator = fd.Simulator(graph)
    result = simulator.process([1.0])
    assert (result["y"].tolist(), result["z"].tolist()) == ([[1, 2]], [4])
    simulator.set(gain1=5)
    assert simulator.process([1.0])["y"].tolist() == [[1, 5]]


def test_a_graph_with_a_param_called_chain_or_for_keeps_it(load):
    graph = load("""
        inputs: [x]
        outputs: [y]
        blocks:
          y: {type: scale, chain: 3, for: 2, in: x}
        graphs:
          scale: {params: {chain: 1, for: 1}, inputs: [x], outputs: {y: chain * for * x}}
    """)
    assert fd.simulate(graph, [1.0])["y"].tolist() == [6]


def test_copies_of_copies_are_counted_before_any_is_made(load, monkeypatch):
    graph = load("""
        inputs: [x]
        outputs: {y: sum(outer)}
        blocks:
          outer: {type: row, for: {k: range(1000)}, count: 1000, in: x}
        graphs:
          row:
            params: {count: 1}
            inputs: [x]
            outputs: {y: sum(inner)}
            blocks:
              inner: {type: abs, for: {k: range(count)}, in: x}
    """)
    monkeypatch.setattr("flowdsp.model.expansion.expand.wired", None)
    with pytest.raises(fd.FlowError, match="more than 200000 blocks"):
        fd.Simulator(graph)


@pytest.mark.parametrize("count", [0, 1, 3])
def test_a_sum_of_copies_and_further_terms_is_one_adder(load, x, count):
    graph = load(f"""
        inputs: [x]
        outputs: [y]
        blocks:
          taps: {{formula: (k + 0.1) * x, for: {{k: range({count})}}}}
          y: sum(taps) - x
    """)
    expected = sum((k + 0.1) * x for k in range(count)) - x
    assert np.array_equal(fd.simulate(graph, x)["y"], expected)
    assert [spec.type for spec in fd.flatten(graph).blocks.values()].count("add") == 1


LADDER = """
    inputs: [x]
    outputs: [stage]
    blocks:
      g: {coefficient}
      stage: {{formula: stage(n-1) + g * (x - stage(n-1)), for: {{k: range(2)}}, chain: {chain}}}
"""


@pytest.mark.parametrize(
    "coefficient, chain",
    [("1 - exp(0)/2", "true"), ("{type: constant, value: 0.5}", "true"), ("0.5 + 0*x", "x")],
)
def test_a_chain_does_not_run_through_a_coefficient(load, x, coefficient, chain):
    graph = loads(dumps(load(LADDER.format(coefficient=coefficient, chain=chain))))
    expected = signal.lfilter([0.25], [1, -1, 0.25], x)
    np.testing.assert_allclose(fd.simulate(graph, x)["stage"], expected, atol=1e-14)


def test_a_chain_with_two_signals_must_name_one(load):
    with pytest.raises(fd.FlowError, match="could run through 'g' or 'x'"):
        fd.Simulator(load(LADDER.format(coefficient="abs(x)", chain="true")))
