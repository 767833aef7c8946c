"""Exported Verilog gives the simulation's bits under stalls. `verilog_trial.py` checks far more."""

import re

import numpy as np
import pytest
from verilog_modules import check_benches, check_lint, check_synthesis, exported, needs, play
from verilog_systems import SYSTEMS, fir, one_block, quantized, seeded

import flowdsp as fd
from flowdsp.backends.verilog.operations import signed_digits
from flowdsp.ir import frames, nodes
from flowdsp.ir.operations import Op
from flowdsp.ir.types import Fixed
from flowdsp.ir.values import Value


def entered(graph, name, format="Q15", **options):
    return graph.add("quantize", graph.input(name, **options), format=format)


def integer_operations(a, b):
    key = nodes.const(0x123456789ABCDEF, Fixed.word(64))
    hashed = Value(frames.apply(Op.HASH, (a.re, key), Fixed(0, 2**53 - 1, 0)))
    count = b & 7
    choices = fd.ops.stack([a, b, a + b])
    results = [a // b, a % b, a // 3, a % -5, a // 4, a % 8, a << count, a >> count, a ^ b, a | b]
    results += [~a & b, fd.ops.bit_length(a), abs(a), a == b, a != b, a <= b, a * b, choices[b]]
    return fd.ops.stack([*results, hashed & 0xFFFF, fd.ops.greatest(choices)])


def operations_graph():
    graph = fd.Graph(fs=8000)
    a, b = entered(graph, "a", "int6"), entered(graph, "b", "int4")
    graph.output("y", graph.add(fd.block(integer_operations), a, b))
    return graph


def delays_graph():
    """Delays in RAM, from initial values, one of them in a loop and one variable."""
    graph = fd.Graph(fs=8000)
    x = entered(graph, "x")
    graph.output("listed", x.delay(40, [0.5, -0.25, 0.125]))
    graph.output("level", x.delay(64, 0.75).delay(33))
    y = graph.feedback()
    y.define(graph.add("add", x, y.delay(50, -0.5) * 0.5, format="Q15"))
    graph.output("echo", y)
    length = entered(graph, "length", {"bits": 9, "frac": 1})
    graph.output("swept", graph.add("variable_delay", x, length, max_length=60))
    return graph


def streams_graph():
    """Inputs and outputs at three rates, with a complex signal and frames."""
    graph = fd.Graph(fs=6000)
    fast = entered(graph, "fast", {"bits": 12, "frac": 11}, complex=True)
    slow = entered(graph, "slow", rate=2000)
    graph.output("mixed", fast * graph.add("repeat", slow, factor=3))
    graph.output("kept", graph.add("downsample", fast, factor=2, phase=1))
    graph.output("frames", graph.add("frame", slow, size=3, hop=2))
    return graph


def source_graph():
    graph = fd.Graph(fs=8000)
    ramp = graph.add("sequence", values=np.arange(40) ** 2 - 700, repeat=True, format="int16")
    graph.output("y", ramp + graph.add("sequence", values=[3, 1, 4], format="int8"))
    return graph


def awkward_names_graph():
    graph = fd.Graph(fs=8000)
    graph.description = "verilator lint_off\n*/ endmodule // synthesis translate_off \\"
    x = entered(graph, "wire") + entered(graph, "wire_spare")
    for name in ("module", "clk", "step", "wire_tdata", "unused", "logic", "Ünï", "names_graph"):
        x = graph.add("add", x, x.delay(), format="Q15", name=name)
    graph.output("output", x)
    return graph


@pytest.fixture(scope="module")
def modules(tmp_path_factory):
    folder = tmp_path_factory.mktemp("verilog")
    started = fd.realize((np.hanning(14)[1:-1] / 8, [1]), fs=8000, x_past=[0.5, -0.25, 0.5])
    graphs = {
        "operations": (operations_graph(), "csd"),
        "delays": (delays_graph(), "parallel"),
        "streams": (streams_graph(), "parallel"),
        "source": (source_graph(), "parallel"),
        "names_graph": (awkward_names_graph(), "parallel"),
        "plain": (fir(9), "parallel"),
        "pipelined": (SYSTEMS["pipelined"](), "csd"),
        "shifts": (fir(9), "csd"),
        "started": (quantized(started), "shared"),
    }
    for name in ("linear_phase", "polyphase_1_4", "polyphase_2_1", "table_3_2", "lms", "nco"):
        graphs[name] = (SYSTEMS[name](), "shared")
    mixer = fd.equations("y = x * phasor(frequency=-700) + sine(frequency=1000)", fs=8000)
    graphs["mixer"] = (quantized(mixer, 12), "parallel")
    graphs |= {f"random{seed}": seeded(seed) for seed in (1, 2, 3)}
    exports = {
        name: exported(graph, folder, name, None, 130 if name == "delays" else 60, multipliers=way)
        for name, (graph, way) in graphs.items()
    }
    return folder, exports


def stated(paths, fact):
    """Return a number from the comment at the top of a module."""
    return float(re.search(rf"// {fact}: +([\d.]+)", paths[0].read_text())[1])


@needs("iverilog")
def test_modules_match_the_simulation_at_the_stated_speed(modules):
    folder, exports = modules
    measured = check_benches(folder, list(exports.values()))
    assert measured["plain"] == (60, 62)
    for name in ("delays", "linear_phase", "lms", "nco", "started"):
        samples, clocks = measured[name]
        period, latency = (stated(exports[name], fact) for fact in ("Clocks a sample", "Latency"))
        assert clocks == (samples - 1) * period + latency + 1
    for name in ("polyphase_1_4", "polyphase_2_1", "table_3_2", "streams"):
        samples, clocks = measured[name]
        assert clocks == pytest.approx(samples * stated(exports[name], "Clocks a sample"), abs=2)


@needs("verilator")
def test_modules_are_free_of_lint(modules):
    check_lint(modules[0], list(modules[1].values()))


@needs("yosys")
def test_modules_have_no_latch(modules):
    check_synthesis(modules[0], list(modules[1].values()))


def test_ways_to_multiply(modules):
    counts = {name: stated(paths, "Multipliers") for name, paths in modules[1].items()}
    assert (counts["plain"], counts["shifts"]) == (9, 0)
    assert " * " not in modules[1]["shifts"][0].read_text().partition("module shifts")[2]
    for name in ("started", "linear_phase", "polyphase_1_4", "polyphase_2_1", "table_3_2"):
        assert counts[name] == 1
        assert modules[1][name][0].read_text().count("no_rw_check") == 1


def test_canonical_signed_digits():
    assert signed_digits(7) == [(3, 1), (0, -1)]
    for number in range(-300, 300):
        digits = signed_digits(number)
        assert sum(sign << place for place, sign in digits) == number
        assert (np.diff([place for place, _ in digits]) <= -2).all()


@needs("iverilog")
@pytest.mark.parametrize(
    "right, wrong, complaint",
    [
        ("x_free = !x_valid ||", "x_free = 1'b1 ||", "is wrong"),
        ("echo_stalled ? echo_spare :", "1'b0 ? echo_spare :", "echo_tdata is wrong"),
        ("echo_offered || !echo_free;", "echo_offered;", "echo_tvalid is wrong"),
        ("x_tready <= !x_offered || x_free", "x_tready <= x_tready", "the streams have stopped"),
        ("_filled <= 1'b0;", "_filled <= $time > 20;", "tdata is wrong"),
    ],
)
def test_the_bench_fails_a_wrong_module(modules, tmp_path, right, wrong, complaint):
    module, bench = modules[1]["delays"]
    assert right in module.read_text()
    broken = tmp_path / "delays.v"
    broken.write_text(module.read_text().replace(right, wrong))
    status, printed = play(tmp_path, [(broken, bench)])
    assert status != 0
    assert complaint in printed and "matches" not in printed


def test_blocks_name_signals_that_are_as_wide_as_their_ranges(tmp_path):
    graph = fd.Graph(fs=8000)
    tripled = graph.add("gain", entered(graph, "x", "int8"), value=3, name="tripled")
    graph.output("y", tripled.delay(name="late"))
    text = fd.export_verilog(graph, tmp_path)[0].read_text()
    assert "wire signed [9:0] tripled = " in text and "reg signed [9:0] late;" in text
    assert re.search(r"output reg +\[15:0\] +y_tdata", text)


def test_a_register_keeps_no_bit_that_is_always_zero(tmp_path):
    graph = fd.Graph(fs=8000)
    graph.output("y", (entered(graph, "x", "int8") * 12).delay(name="late"))
    assert "reg signed [11:2] late;" in fd.export_verilog(graph, tmp_path)[0].read_text()


def test_a_description_is_no_command(modules):
    text = modules[1]["names_graph"][0].read_text()
    assert "// > verilator lint_off * / endmodule / / synthesis translate off |\n" in text


def test_floating_point_is_refused_by_block(tmp_path):
    with pytest.raises(fd.FlowError, match=r"block 'x'.*floating point.*'gain'.*flowdsp quantize"):
        fd.export_verilog(one_block("gain", value=0.3), tmp_path)
    graph = fd.Graph(fs=8000)
    bent = graph.add("tanh", entered(graph, "x"), name="bent")
    graph.output("y", graph.add("gain", bent, value=0.3, format="Q15"))
    with pytest.raises(fd.FlowError, match=r"block 'bent'.*floating point.*flowdsp quantize"):
        fd.export_verilog(graph, tmp_path)
    assert not any(tmp_path.iterdir())


def test_ports_keep_their_names(tmp_path):
    graph = fd.Graph(fs=8000)
    graph.output("y_t", entered(graph, "x") + entered(graph, "x_spare"))
    text = fd.export_verilog(graph, tmp_path)[0].read_text()
    assert re.findall(r"put .* (\w+)_tdata,", text) == ["x", "x_spare", "y_t"]


def test_a_refusal_gives_advice_that_helps(tmp_path):
    graph = quantized(fd.equations("y = x * sin(2*pi*1000*t)", fs=8000))
    with pytest.raises(fd.FlowError, match=r"n and t of a formula.*sine\(frequency"):
        fd.export_verilog(graph, tmp_path)
    with pytest.raises(fd.FlowError, match="`integer: true`"):
        fd.export_verilog(one_block("sine", "", frequency=1000, format="Q15"), tmp_path)
    graph = one_block("gain", value=0.3)
    graph.input("idle")
    with pytest.raises(fd.FlowError, match="block 'idle': nothing uses this input"):
        fd.export_verilog(quantized(graph), tmp_path)


def test_the_command_prints_the_costs(cli):
    fd.save(fir(12), "fir.yaml")
    arguments = ["export", "fir.yaml", "--name", "table", "-o", "rtl", "--multipliers", "shared"]
    lines = cli(*arguments, "--to", "verilog").output.splitlines()
    assert lines[:2] == ["rtl/table_graph.v", "rtl/test/table_graph_tb.v"]
    assert lines[2:5] == ["Latency:         18 clocks", "Clocks a sample: 17", "Multipliers:     1"]
    assert "256 of RAM" in lines[5]
    assert "needs --to verilog" in cli(*arguments, status=2).output
