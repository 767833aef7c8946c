"""`flowdsp design`, and the blocks that design a filter inside a graph."""

import json

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd
from flowdsp.files.graph_reader import loads

LOWPASS = "lowpass --fs 8000 --pass 800 --stop 1000 --ripple 1 --atten 60".split()


def test_the_command_writes_a_graph_that_carries_its_mask(cli):
    printed = cli(
        "design", *LOWPASS, "--method", "elliptic", "--structure", "cascade", "-o", "lp.yaml"
    )
    assert "order 7" in printed.stdout
    assert printed.stdout.splitlines()[3].split()[-4:] == ["60", "dB", "60", "dB"]
    graph = fd.load("lp.yaml")
    assert (graph.name, graph.fs) == ("lp", 8000)
    limits = {"passband": 800, "stopband": 1000, "ripple": 1, "atten": 60, "peak": 0}
    assert graph.show["y"]["mask"] == {"band": "lowpass", **limits}
    np.testing.assert_allclose(
        fd.transfer_function(graph), signal.ellip(7, 1, 60, 800, fs=8000), atol=1e-7
    )


@pytest.mark.parametrize(
    "edges", ["--pass 1200 1600", "--pass 1200 --pass 1600", "--pass 1200,1600", "--pass=1200 1600"]
)
def test_edges_may_be_written_in_several_ways(cli, edges):
    words = f"{edges} --stop 800 2e3 bandpass --fs 8000 --ripple 1 --atten 40 --method remez --json"
    facts = json.loads(cli("design", *words.split()).stdout)
    assert (facts["taps"], len(facts["b"]), facts["meets"]) == (34, 34, True)


@pytest.mark.parametrize(
    "words, shown",
    [
        ("lowpass --fs 8000 --taps 3 --cutoff 800", "hamming window"),
        (
            "highpass --fs 8000 --pass 2500 --stop 1500 --ripple 0.1 --atten 40 "
            "--method window --estimate",
            "NOT met",
        ),
        ("peak --fs 48000 --center 1000 --q 2 --gain -6", "gain at 1000 Hz: -6 dB"),
        ("--fs 100 --num 10 --den 1 10", "a = [1.0, -0.9047"),
        ("arbitrary --taps 5 --frequencies 0 0.5 --gains -1 1", "5 taps"),
        ("lowpass --order 4 --cutoff 0.1", "sos = ["),
    ],
)
def test_other_designs_are_printed(cli, words, shown):
    assert shown in cli("design", *words.split()).stdout


def test_a_graph_on_stdout_comes_alone(cli):
    printed = cli("design", *LOWPASS, "--structure", "linear_phase", "-o", "-")
    assert loads(printed.stdout).outputs == {"y": "sum"}
    assert "blackman" in printed.stderr


@pytest.mark.parametrize(
    "more, status, message",
    [
        ("--fs 1500", 1, "past fs/2"),
        ("--method elliptic --taps 9", 1, "--taps has no meaning for an IIR filter"),
        ("--method eliptic", 1, "Did you mean 'elliptic'"),
        ("-o lp.wav", 1, "not a graph file"),
        ("--structure direct2 -o lp.yaml", 0, "warning: the design is stable"),
        ("--cutoff", 2, "requires an argument"),
    ],
)
def test_faults_are_reported(cli, more, status, message):
    assert message in cli("design", *LOWPASS, *more.split(), status=status).stderr


def test_the_blocks_design_for_the_rate_at_which_they_run():
    graph = loads("""
        inputs: [x]
        outputs: {y: second}
        blocks:
          first: {type: fir, band: lowpass, taps: 21, cutoff: fs / 5, in: x}
          half: {type: downsample, factor: 2, in: first}
          second: {type: iir, band: bandpass, method: cheby1, ripple: 1, order: 2,
                   cutoff: [300, 900], in: half}
    """)
    x = np.random.default_rng(0).standard_normal(400)
    halved = signal.lfilter(signal.firwin(21, 0.4, scale=False), 1, x)[::2]
    for fs in (8000, 12000):
        wanted = signal.lfilter(*signal.cheby1(2, 1, [300, 900], "bandpass", fs=fs / 2), halved)
        np.testing.assert_allclose(fd.simulate(graph, x, fs=fs)["y"], wanted, atol=1e-10)
    with pytest.raises(fd.FlowError, match=r"graph:7: block 'second'.*past fs/2 = 500 Hz"):
        fd.simulate(graph, x, fs=2000)


def test_a_block_with_its_own_fs_must_run_at_it():
    graph = fd.Graph(fs=8000)
    graph.output("y", graph.add("iir", graph.input(), band="lowpass", order=1, cutoff=100, fs=4000))
    with pytest.raises(fd.FlowError, match="made for 4000 Hz"):
        fd.flatten(graph)
