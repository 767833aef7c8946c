"""Exported C, compiled strictly and run under the undefined-behaviour sanitizer."""

import re
from pathlib import Path

import numpy as np
import pytest
from c_programs import check_exports, check_library, needs_gcc, run_c
from random_graphs import random_graph

import flowdsp as fd

pytestmark = needs_gcc


def no_floating_point(paths):
    return not any(re.search(r"float|double|math\.h", path.read_text()) for path in paths)


@pytest.mark.parametrize("fixed", [False, True])
def test_random_graphs(fixed, tmp_path):
    graphs = [
        random_graph(
            seed,
            rates=seed & 1,
            frames=seed & 2,
            fixed=fixed,
            functions=not fixed and seed % 3 == 2,
            lanes=not fixed and seed % 4 == 1,
        )
        for seed in range(8 if fixed else 9)
    ]
    exports = [fd.export_c(g, tmp_path) for g in graphs]
    assert all(map(no_floating_point, exports)) == fixed
    check_exports(tmp_path, exports)


def test_library_graphs(tmp_path):
    names = ["rt_bandpass_q15", "rt_mac_fir", "rt_buffers", "rt_mulaw", "rt_lms_modelling", "echo"]
    names += ["noise_canceller", "complex_oscillator", "g726_encode", "qmf_bank", "fft_butterflies"]
    names += ["spectrum_analyser"]
    assert check_library(tmp_path, [*names, "histogram_equalizer"]) == len(names)


@pytest.mark.parametrize("bits", [8, 32, 64])
def test_integer_operations_at_their_extremes(bits, tmp_path):
    g, rng = fd.Graph("integers"), np.random.default_rng(bits)
    a, b = (g.add("quantize", g.input(name), format={"bits": bits}) for name in "ab")
    count = g.add("bit_field", b, width=7)
    pairs = [(a, b), (a * a, b), (a * b * a, b * b)]
    results = [g.add(k, p, q) for k in ("integer_divide", "modulo", "xor", "or") for p, q in pairs]
    results += [g.add(k, p, count) for k in ("shift_left", "shift_right") for p, _ in pairs]
    results += [g.add(k, p) for k in ("bit_length", "abs", "not") for p, _ in pairs]
    results += [a < a, a >= a, (a < b) < 2, (a * b).delay(7, 3), a * b <= b * b]
    for k, y in enumerate(results):
        g.output(f"low{k}", g.add("quantize", y, format={"bits": 64, "overflow": "wrap"}))
        g.output(f"real{k}", g.add("quantize", y, format="float64"))
    top = 2.0 ** (bits - 1)
    edges = np.array([-top, top, -1, 0, 1, 2, -3])
    sizes = np.round(rng.uniform(-top, top, (2, 60)) / 2.0 ** rng.integers(0, bits, (2, 60)))
    data = {"a": np.r_[np.repeat(edges, 7), sizes[0]], "b": np.r_[np.tile(edges, 7), sizes[1]]}
    check_exports(tmp_path, [fd.export_c(g, tmp_path, data)])


def test_optimized_c_is_not_contracted(tmp_path):
    g = fd.realize(([0.3, 0.7, 0.1], [1, -0.9, 0.4]), "direct1")
    check_exports(tmp_path, [fd.export_c(g, tmp_path)], "-O3", "-march=native", "-std=gnu99")


def test_the_interface_with_a_main_of_ones_own(tmp_path):
    g = fd.Graph("lp")
    x = g.add("quantize", g.input(), format="Q15")
    y = g.feedback()
    pole = g.add("gain", y.delay(), value=0.75, value_format="Q15")
    y.define(g.add("add", x, pole, format={"bits": 16, "frac": 13}))
    g.output("y", g.add("downsample", y, factor=2, phase=1))
    fd.export_c(g, tmp_path)
    (tmp_path / "main.c").write_text("""
        #include <stdio.h>
        #include "lp.h"
        int main(void) {
            lp_state s;
            lp_x_t x[5] = {32767, -32768, 12345, 7, -9};
            lp_y_t y[LP_Y_LENGTH(5) + 1];
            lp_init(&s);
            size_t first = lp_process(&s, x, y, 3), none = lp_process(&s, x, y, 0);
            size_t second = lp_process(&s, x + 3, y + first, 2);
            printf("%d %d %d %d %d ", LP_X_FRAC, LP_Y_FRAC, (int)first, (int)none, (int)second);
            printf("%d %d %d", (int)sizeof y[0], y[0], y[1]);
            return 0;
        }
    """)
    expected = fd.simulate(g, [32767, -32768, 12345, 7, -9], raw=True, engine="reference")["y"]
    printed = run_c(tmp_path, *tmp_path.glob("*.c"))[1]
    assert list(map(int, printed.split())) == [15, 13, 1, 0, 1, 2, *expected]


def test_several_rates_frames_and_complex_ports(tmp_path):
    g = fd.Graph("ports", fs=6000)
    z, slow, rows = g.input("z"), g.input("slow", rate=2000), g.input("rows", shape=[2, 3])
    mixed = z * g.add("repeat", slow, factor=3)
    g.output("z", g.add("resample", mixed, up=2, down=3, taps=[0.1, 0.4, 0.9, 0.4, 0.1]))
    g.output("frames", g.add("frame", mixed, size=4, hop=2))
    g.output("turned", g.add("transpose", rows.delay(2)))
    g.output("late", g.add("variable_delay", z, g.add("real", z) * 9000, max_length=5000))
    data = {"z": np.exp(0.3j * np.arange(90))}
    paths = fd.export_c(g, tmp_path, data)
    assert "size_t frames_written;" in paths[0].read_text()
    check_exports(tmp_path, [paths], "-fsanitize=address")


def test_names_stay_names(tmp_path):
    g = fd.Graph("math", description="*/ #error /* ??/ \\\n é中")
    x = g.input("n") + g.input("N") + g.input("*/ int") + g.input("state") + g.input("中")
    for name in ("for", "sin", "size_t", "a b", "a_b", "2*/x/*", "s", "ring", "k", "_X", "errno"):
        x = g.add("sin", x.delay(9), name=name)
    g.output("n", x)
    g.output("int", x)
    paths = fd.export_c(g, tmp_path)
    assert [p.name for p in paths] == ["math_graph.h", "math_graph.c", "math_graph_test.c"]
    check_exports(tmp_path, [paths], "-I.")


def test_a_long_filter_is_a_loop_and_its_test_can_fail(tmp_path):
    g = fd.quantize(fd.realize(np.hanning(103)[1:-1] / 60, name="long"), 16)
    paths = fd.export_c(g, tmp_path)
    text = paths[1].read_text()
    assert no_floating_point(paths)
    assert text.count("\n") < 80
    assert "sum" in "".join(re.findall(r"/\*.*?\*/", text))
    paths[1].write_text(text.replace("k < 101", "k < 50"))
    status, printed = run_c(tmp_path, *paths[1:])
    assert status == 1 and "FAILED" in printed


def test_refusals(tmp_path):
    g = fd.Graph()
    x = g.add("quantize", g.input(), format="Q63")
    g.output("y", g.add("multiply", x, x, name="square"))
    with pytest.raises(fd.FlowError, match="'square': the output 'y' has 128 bits"):
        fd.export_c(g, tmp_path)
    with pytest.raises(fd.FlowError, match="'histogram' calls NumPy.*cannot be exported"):
        fd.export_c(fd.load("histogram_equalizer"), tmp_path)
    assert not list(tmp_path.iterdir())
    (tmp_path / "file").touch()
    with pytest.raises(fd.FlowError, match="cannot make the folder"):
        fd.export_c(fd.load("echo"), tmp_path / "file")


def test_doubles_between_fixed_ports_are_pointed_out(tmp_path):
    g = fd.Graph()
    g.output("y", g.add("sin", g.add("quantize", g.input(), format="Q15"), format="Q15"))
    with pytest.warns(fd.FlowWarning, match="'sin1' computes with doubles"):
        fd.export_c(g, tmp_path)


def test_a_huge_test_program_is_refused_before_its_data_is_made(tmp_path):
    with pytest.raises(fd.FlowError, match="at most 8,388,608 samples"):
        fd.export_c(fd.load("echo"), tmp_path, samples=10**15)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_an_export_that_cannot_write_one_file_changes_none(tmp_path):
    *_, test = fd.export_c(fd.realize([0.5, 0.25]), tmp_path, name="f")
    test.unlink()
    test.mkdir()
    before = contents(tmp_path)
    with pytest.raises(fd.FlowError, match="f_test.c': it is a folder"):
        fd.export_c(fd.realize([1, 2, 3]), tmp_path, name="f")
    assert contents(tmp_path) == before


@pytest.mark.parametrize("locked", ["f.h", "f.c"])
def test_an_export_that_cannot_rename_one_file_puts_the_others_back(locked, tmp_path, monkeypatch):
    fd.export_c(fd.realize([0.5, 0.25]), tmp_path, name="f")[2].unlink()
    before, replace = contents(tmp_path), Path.replace

    def replace_unless_locked(path, target):
        if target.name == locked:
            raise PermissionError(13, "the file is open in another program")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", replace_unless_locked)
    with pytest.raises(fd.FlowError, match=f"{locked}': the file is open"):
        fd.export_c(fd.realize([1, 2, 3]), tmp_path, name="f")
    assert contents(tmp_path) == before


@pytest.mark.parametrize("block", ["angle", "conjugate", "imag", "real"])
def test_an_input_that_was_taken_as_real_is_pointed_out(block, tmp_path):
    g = fd.Graph()
    g.output("y", g.add(block, g.input("iq").delay()))
    with pytest.warns(fd.FlowWarning, match="'iq' was taken as real.*complex: true"):
        fd.export_c(g, tmp_path)
    fd.export_c(g, tmp_path, np.exp(1j * np.arange(9)))


def test_a_real_input_may_be_mixed_into_a_complex_signal(tmp_path):
    g = fd.Graph()
    g.output("y", g.add("angle", g.input() * g.add("phasor", frequency=0.1)))
    assert len(fd.export_c(g, tmp_path)) == 3  # a warning would be an error


def test_commands(cli, tmp_path):
    fd.write_signal("in.csv", np.linspace(-1, 1, 20), 8000)
    printed = cli("export", "one_pole", "--to", "c", "-i", "in.csv", "--name", "lp", "-o", "a/b")
    assert len(printed.stdout.split()) == 3
    assert run_c(tmp_path, "a/b/lp.c", "a/b/test/lp_test.c")[0] == 0
    cli("export", "one_pole", "--to", "cmsis", "-o", "a")
    assert (tmp_path / "a" / "one_pole_cmsis.h").exists()
    cli("export", "one_pole", "--to", "cmsis", "-i", "in.csv", "-o", "a", status=2)
    cli("export", "rt_mulaw", "--to", "cmsis", "-o", "a", status=1)


def test_a_backslash_in_a_description_joins_no_lines(tmp_path):
    graph = fd.Graph("half", description="Measured in C:\\data\\")
    graph.output("y", 0.5 * graph.input("x"))
    header = fd.export_c(graph, tmp_path)[0].read_text()
    [line] = [line for line in header.splitlines() if "Measured in" in line]
    assert not line.endswith("\\")
