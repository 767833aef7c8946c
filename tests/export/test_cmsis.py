"""The tables for CMSIS-DSP, run by that library itself."""

import re

import cmsisdsp
import numpy as np
import pytest
from c_programs import needs_gcc, run_c
from scipy import signal

import flowdsp as fd

X = np.round(np.random.default_rng(3).uniform(-0.2, 0.2, 600) * 2**15) / 2**15
KINDS = {"f32": (np.float32, 1), "q15": (np.int16, 2**15), "q31": (np.int32, 2**31)}


def exported(graph, kind, folder):
    text = fd.export_cmsis(graph, folder, name="f")[0].read_text()
    items = re.search(rf"f_coeffs_{kind}\[.*?\] = {{(.*?)}}", text, re.S)[1].split(",")[:-1]
    table = np.array([float(item.strip().rstrip("f")) for item in items]).astype(KINDS[kind][0])
    return table, {name: int(n) for name, n in re.findall(r"#define F_(\w+) (\d+)", text)}


def run(function, instance, kind):
    dtype, scale = KINDS[kind]
    return getattr(cmsisdsp, function)(instance, (X * scale).astype(dtype)) / scale


@pytest.mark.parametrize("kind, step", [("f32", 2e-7), ("q15", 2**-15), ("q31", 2**-31)])
@pytest.mark.parametrize(
    "sos, structure, post_shift, noise_gain",
    [
        (signal.butter(4, 0.5, output="sos"), "cascade", 0, 4),
        (signal.ellip(6, 0.5, 60, 0.25, output="sos"), "cascade", 1, 40),
        (signal.cheby1(3, 1, 0.4, "high", output="sos"), "parallel", 1, 8),
        ([[2.5, -1, 0.25, 1, -0.3, 0.2]], "direct1", 2, 4),
        ([[0, 0, 0.5, 1, -0.3, 0], [0, 0.5, 0.1, 1, 0.2, 0.4]], "cascade", 1, 4),
    ],
)
def test_biquads(sos, structure, post_shift, noise_gain, kind, step, tmp_path):
    table, macros = exported(fd.realize(np.array(sos), structure), kind, tmp_path)
    stages, instance = macros["NUM_STAGES"], getattr(cmsisdsp, f"arm_biquad_casd_df1_inst_{kind}")()
    shift = [] if kind == "f32" else [macros[f"POST_SHIFT_{kind.upper()}"]]
    assert shift in ([], [post_shift])
    state = np.zeros(4 * stages, table.dtype)
    getattr(cmsisdsp, f"arm_biquad_cascade_df1_init_{kind}")(instance, stages, table, state, *shift)
    y = run(f"arm_biquad_cascade_df1_{kind}", instance, kind)
    assert abs(y - signal.sosfilt(sos, X)).max() < noise_gain * step


def test_the_f32_table_suits_the_transposed_form_too(tmp_path):
    sos = signal.butter(4, 0.3, output="sos")
    table, _ = exported(fd.realize(sos), "f32", tmp_path)
    instance = cmsisdsp.arm_biquad_cascade_df2T_instance_f32()
    cmsisdsp.arm_biquad_cascade_df2T_init_f32(instance, 2, table, np.zeros(4, np.float32))
    y = run("arm_biquad_cascade_df2T_f32", instance, "f32")
    assert abs(y - signal.sosfilt(sos, X)).max() < 1e-6


@pytest.mark.filterwarnings("ignore:the taps reach 1")
@pytest.mark.parametrize("kind, step", [("f32", 1e-7), ("q15", 2**-15), ("q31", 2**-31)])
@pytest.mark.parametrize(
    "taps, q15_taps, shift",
    [([0.5], 4, 0), ([0.1, 0.7, -0.3, 0.2, 0.05], 6, 0), ([0, 0.9, 3, -0.4], 4, 2)],
)
def test_fir(taps, q15_taps, shift, kind, step, tmp_path):
    table, macros = exported(fd.realize(taps), kind, tmp_path)
    count, instance = (
        macros[f"NUM_TAPS_{kind.upper()}"],
        getattr(cmsisdsp, f"arm_fir_instance_{kind}")(),
    )
    assert count == len(table) == (q15_taps if kind == "q15" else len(taps))
    assert macros["OUTPUT_SHIFT_Q15"] == shift
    state = np.zeros(count + len(X) - 1, table.dtype)
    getattr(cmsisdsp, f"arm_fir_init_{kind}")(instance, count, table, state)
    y = run(f"arm_fir_{kind}", instance, kind) * 2 ** macros.get(f"OUTPUT_SHIFT_{kind.upper()}", 0)
    assert abs(y - signal.lfilter(taps, 1, X)).max() < 2 * step * 2**shift


@needs_gcc
def test_the_headers_compile_and_helium_gets_whole_vectors(tmp_path):
    fd.export_cmsis(fd.realize([0.1] * 9), tmp_path, name="fir")
    fd.export_cmsis(fd.load("notch"), tmp_path, fs=8000)
    (tmp_path / "main.c").write_text(
        '#include "fir_cmsis.h"\n#include "notch_cmsis.h"\n'
        "int main(void) { return sizeof fir_coeffs_q15 / 2 + NOTCH_NUM_STAGES; }\n"
    )
    assert run_c(tmp_path, "main.c")[0] == 11
    assert run_c(tmp_path, "main.c", "-DARM_MATH_MVEI")[0] == 17


def test_what_q15_cannot_hold_is_pointed_out(tmp_path):
    with pytest.warns(fd.FlowWarning) as told:
        fd.export_cmsis(fd.realize(signal.butter(2, 0.0005, output="sos")), tmp_path)
    assert [str(warning.message).split(";")[0] for warning in told] == [
        "in Q15 a whole numerator rounds to zero",
        "in Q15 a pole leaves the unit circle",
    ]
    with pytest.raises(fd.FlowError, match="complex"):
        fd.export_cmsis(fd.realize([1, 1j]), tmp_path)


@pytest.mark.parametrize("offset, initial", [(0.1, 0), (0, 0.1)])
def test_what_the_tables_leave_out_gets_a_warning(offset, initial, tmp_path):
    g = fd.Graph()
    g.output("y", 0.5 * g.add("delay", g.input("x"), length=40, initial=initial) + offset)
    with pytest.warns(fd.FlowWarning, match="offsets, sources and initial values"):
        fd.export_cmsis(g, tmp_path)
