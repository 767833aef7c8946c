"""The tables for CMSIS-DSP, run by that library itself."""

import re

import cmsisdsp
import numpy as np
import pytest
from c_programs import needs_gcc, run_c
from scipy import signal
from shortening_trial import CMSIS_TYPES as KINDS
from shortening_trial import cmsis_table, run_cmsis, snr, warnings_of

import flowdsp as fd
from flowdsp.export import cmsis_arithmetic as model

X = np.round(np.random.default_rng(3).uniform(-0.2, 0.2, 600) * 2**15) / 2**15


def exported(graph, kind, folder):
    (path,), told = warnings_of(fd.export_cmsis, graph, folder, name="f")
    # Only a filter that amplifies gets a warning here, and X is quiet enough for it.
    assert bool(told) == (abs(fd.simulate(graph, X * 2.5)["y"]).max() > 1.2)
    return cmsis_table(path.read_text(), kind)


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


@needs_gcc
@pytest.mark.parametrize(
    "flags, sizes",
    [([], "9 10 9 18 20 18"), (["-D__ARM_FEATURE_MVE=3"], "12 16 12 30 20 42")],
)
def test_tables_and_states_have_the_sizes_that_the_library_documents(flags, sizes, tmp_path):
    # With 9 taps and blocks of 10, a state is taps + block - 1, and one more in Q15. Helium adds
    # the block in whole vectors, once in f32 and twice in Q31. No macro of CMSIS is defined.
    fd.export_cmsis(fd.realize([0.1] * 9), tmp_path, name="f")
    figures = [f"sizeof f_coeffs_{kind} / sizeof *f_coeffs_{kind}" for kind in KINDS]
    figures += [f"F_STATE_SIZE_{kind.upper()}(5 + 5)" for kind in KINDS]
    calls = "".join(f'printf("%d ", (int)({figure}));' for figure in figures)
    (tmp_path / "main.c").write_text(
        f'#include <stdio.h>\n#include "f_cmsis.h"\nint main(void) {{ {calls} return 0; }}\n'
    )
    assert run_c(tmp_path, "main.c", *flags)[1].strip() == sizes


def test_the_header_names_the_call_for_helium(tmp_path):
    (path,) = fd.export_cmsis(fd.realize(signal.butter(2, 0.3, output="sos")), tmp_path, name="f")
    call = "arm_biquad_cascade_df1_mve_init_f32(&filter, F_NUM_STAGES, f_coeffs_f32, modified,"
    assert call in path.read_text()


@pytest.mark.parametrize(
    "filter",
    [
        signal.ellip(4, 1, 50, 0.03, output="sos"),
        np.array([[2.5, -1, 0.25, 1, -0.3, 0.2]]),
        [0.9, 0.8, -0.7, 0.6, 0.5],
        [0.3, 0.9, 3, -0.4],
    ],
    ids=["narrow", "overflowing", "overflowing taps", "shifted taps"],
)
def test_the_model_of_the_library_gives_its_bits(filter, tmp_path):
    (path,), _ = warnings_of(fd.export_cmsis, fd.realize(filter), tmp_path, name="f")
    header, x = path.read_text(), 4 * X
    for form in model.FORMATS:
        words, macros = cmsis_table(header, form.name)
        if form != model.F32:
            words = words.astype(np.int64)
        if "NUM_STAGES" in macros:
            rows = words.reshape(macros["NUM_STAGES"], -1)
            rows = np.delete(rows, 1, axis=1) if form == model.Q15 else rows
            shift = macros.get(f"POST_SHIFT_{form.name.upper()}", 0)
            routine = model.BiquadRoutine(model.CoefficientTable(form, rows, shift), 1)
        else:
            shift = macros.get(f"OUTPUT_SHIFT_{form.name.upper()}", 0)
            routine = model.FirRoutine(model.CoefficientTable(form, words, shift), 1)
        # The package's compiler may fuse or reorder the sums in f32.
        tolerance = 1e-4 if form == model.F32 else 0
        assert abs(routine.run(x).y - run_cmsis(header, form.name, x)).max() <= tolerance


def test_a_bad_table_gets_its_error_and_the_formats_that_would_do(tmp_path):
    sos = signal.butter(2, 0.5, "high", fs=500, output="sos")
    (path,), (told,) = warnings_of(fd.export_cmsis, fd.realize(sos), tmp_path, name="f")
    header, x = path.read_text(), np.random.default_rng(5).uniform(-0.5, 0.5, 20000)
    found = {kind: snr(signal.sosfilt(sos, x), run_cmsis(header, kind, x)) for kind in KINDS}
    assert float(re.match(r"in Q15 the SNR is only (\S+) dB", told)[1]) < 20 > found["q15"]
    assert told.endswith("the F32 or the Q31 table would do")
    assert min(found["f32"], found["q31"]) > 60
    assert "WARNING: in Q15" in header


def test_a_filter_too_narrow_for_every_table(tmp_path):
    graph = fd.realize(signal.butter(4, 2, fs=48000, output="sos"))
    _, told = warnings_of(fd.export_cmsis, graph, tmp_path)
    assert [text.split()[1] for text in told] == ["F32", "Q15", "Q31"]
    assert "off by up to 34 %" in told[0]  # its gain at DC is 0.661
    assert all(text.endswith("export it as C") for text in told)


def test_a_table_that_overflows_gets_the_level_that_would_do(tmp_path):
    # The sizes of the impulse response add up to 3.2.
    _, told = warnings_of(fd.export_cmsis, fd.realize(([2.4], [1, -0.25])), tmp_path)
    assert [text.split()[1] for text in told] == ["Q15", "Q31"]
    assert all(text.endswith("an input within 0.25 would do") for text in told)


def test_a_complex_filter_is_refused(tmp_path):
    with pytest.raises(fd.FlowError, match="complex"):
        fd.export_cmsis(fd.realize([1, 1j]), tmp_path)


@pytest.mark.parametrize("offset, initial", [(0.1, 0), (0, 0.1)])
def test_what_the_tables_leave_out_gets_a_warning(offset, initial, tmp_path):
    g = fd.Graph()
    g.output("y", 0.5 * g.add("delay", g.input("x"), length=40, initial=initial) + offset)
    with pytest.warns(fd.FlowWarning, match="offsets, sources and initial values"):
        fd.export_cmsis(g, tmp_path)
