"""`export_cmsis`: a linear graph as coefficient tables for Arm's CMSIS-DSP library."""

from __future__ import annotations

import itertools
import os
from pathlib import Path

import numpy as np

from flowdsp.analysis.linear.system import LinearSystem, analyze
from flowdsp.backends.c.expressions import literal
from flowdsp.backends.c.formatting import initializer, paragraphs
from flowdsp.backends.c.names import prefix_for
from flowdsp.design.coefficients import Array, Coefficients, trimmed
from flowdsp.engine.simulator import simulate
from flowdsp.errors import FlowError, warn
from flowdsp.export.cmsis_arithmetic import F32, FORMATS, Q15, Q31, CoefficientTable, LibraryFormat
from flowdsp.export.cmsis_check import table_problems
from flowdsp.export.folder import write_files
from flowdsp.model.graph import Graph

#: The peak gain is sought at this many even frequencies, and at those of the poles.
_GRID_POINTS = 4097
#: What the library's instance structures can count.
_MOST_TAPS, _MOST_STAGES = 2**16 - 2, 127


def export_cmsis(
    graph: Graph,
    folder: str | os.PathLike[str],
    *,
    fs: float | None = None,
    name: str | None = None,
) -> list[Path]:
    """Write ``NAME_cmsis.h``, with tables in f32, Q15 and Q31, and return its path in a list.

    A filter without feedback becomes taps for ``arm_fir_*``. Any other, whatever its structure,
    becomes sections for ``arm_biquad_cascade_df1_*``, scaled so that no tone is louder between
    them than at the input. Each table is tried in the library's arithmetic, and one that does
    badly gets a warning, which also stands above it in the header.

    Args:
        graph: A linear filter with one input and one output.
        folder: The folder to write into.
        fs: The rate, if the graph has none.
        name: The prefix of the C names, which is by default the graph's name.
    """
    system = analyze(graph, fs=fs)
    if not system.is_real:
        raise FlowError("the filter has complex coefficients", "CMSIS-DSP's filters are real.")
    _check_at_rest(graph, system, fs)
    prefix = prefix_for(graph.name if name is None else name)
    guard = f"FLOWDSP_{prefix.upper()}_CMSIS_H"
    is_fir = len(system.a) == 1
    tables = _fir_tables(system.b.real) if is_fir else _biquad_tables(system)
    problems = table_problems(system, tables)
    if is_fir:
        body = _helium_macros(prefix)
    else:
        body = [f"#define {prefix.upper()}_NUM_STAGES {len(tables[0].words)}", ""]
    for table in tables:
        if table.form in problems:
            warn(problems[table.form])
            body += paragraphs(f"WARNING: {problems[table.form]}.")
        if is_fir:
            body += _fir_lines(table, len(system.b), prefix)
        else:
            body += _biquad_lines(table, prefix)
    lines = paragraphs(
        f"{prefix}_cmsis.h",
        graph.description,
        f"Coefficients for CMSIS-DSP at {system.fs:.10g} Hz, written by flowdsp.",
    )
    lines += [f"#ifndef {guard}", f"#define {guard}", "", "#include <stdint.h>", ""]
    lines += [*body, "#endif"]
    return write_files(folder, {f"{prefix}_cmsis.h": lines})


def _check_at_rest(graph: Graph, system: LinearSystem, fs: float | None) -> None:
    """Warn if the graph has an output without an input, which no table can give."""
    silence = np.zeros(min(system.order, _MOST_TAPS) + 16)
    if simulate(graph, {system.source: silence}, fs=fs)[system.target].any():
        warn("the tables hold H(z) alone, without the graph's offsets, sources and initial values")


def _rounded(values: Array, form: LibraryFormat) -> CoefficientTable:
    """Return ``values / 2**shift`` in a format, and the least `shift` with which they fit it."""
    if form == F32:
        return CoefficientTable(form, values.astype(np.float32), 0)
    frac = form.frac
    for shift in range(frac):
        raws = np.round(values * 2.0 ** (frac - shift))
        if -(2**frac) <= raws.min() and raws.max() < 2**frac:
            return CoefficientTable(form, raws.astype(np.int64), shift)
    raise FlowError(
        f"a coefficient of {abs(values).max():.6g} is too large for {form.name.upper()}",
        "Take the gain out of the filter.",
    )


def _literals(values: Array, form: LibraryFormat) -> list[str]:
    # Adding 0 turns -0.0 into 0.0.
    return [literal(value + 0, form.c_type) for value in values.ravel().tolist()]


def _fir_tables(taps: Array) -> list[CoefficientTable]:
    if len(taps) > _MOST_TAPS:
        raise FlowError(f"CMSIS-DSP takes {_MOST_TAPS} taps, not {len(taps)}", "Export it as C.")
    tables = []
    for form in FORMATS:
        count = len(taps)
        if form == Q15:
            count = max(count + count % 2, 4)
        tables.append(_rounded(np.pad(taps, (0, count - len(taps)))[::-1], form))
    return tables


def _helium_macros(prefix: str) -> list[str]:
    macro = prefix.upper()
    return [
        *paragraphs(
            "Helium reads whole vectors, so there a table goes on with zeros, and the state has "
            "room to work in. The compiler defines __ARM_FEATURE_MVE, so this header may come "
            "before arm_math.h."
        ),
        "#if defined(__ARM_FEATURE_MVE) || defined(ARM_MATH_HELIUM) \\",
        "    || defined(ARM_MATH_MVEI) || defined(ARM_MATH_MVEF)",
        f"#define {macro}_PADDED(taps, lanes) (((taps) + (lanes) - 1) / (lanes) * (lanes))",
        f"#define {macro}_SCRATCH(block_size) {macro}_PADDED(block_size, 4)",
        "#else",
        f"#define {macro}_PADDED(taps, lanes) (taps)",
        f"#define {macro}_SCRATCH(block_size) 0",
        "#endif",
        "",
    ]


def _fir_state_size(form: LibraryFormat, macro: str) -> str:
    """Return the length of the state that ``arm_fir_init_*`` asks for, as a C expression."""
    beyond_the_taps = {
        F32: f"(block_size) - 1 + {macro}_SCRATCH(block_size)",
        Q15: "(block_size)",
        Q31: f"(block_size) - 1 + 2 * {macro}_SCRATCH(block_size)",
    }
    return f"({macro}_NUM_TAPS_{form.name.upper()} + {beyond_the_taps[form]})"


def _fir_lines(coefficients: CoefficientTable, taps: int, prefix: str) -> list[str]:
    form, words, shift = coefficients
    macro = prefix.upper()
    table = f"{prefix}_coeffs_{form.name}"
    count_macro = f"{macro}_NUM_TAPS_{form.name.upper()}"
    shift_macro = f"{macro}_OUTPUT_SHIFT_{form.name.upper()}"
    state_macro = f"{macro}_STATE_SIZE_{form.name.upper()}(block_size)"
    count = len(words)
    notes = ["The last tap comes first."]
    if count > taps:
        notes.append("Zeros before it make the count even, and at least 4.")
    if shift:
        notes.append(f"To fit, the taps are over {2**shift}: follow the filter with")
        notes.append(f"arm_shift_{form.name}(y, {shift_macro}, y, block_size).")
    if shift and form == Q15:
        warn(f"the taps reach 1, so the Q15 and Q31 outputs need the shift in {shift_macro}")
    notes.append(f"The state holds {state_macro} values.")
    usage = f"arm_fir_init_{form.name}(&filter, {count_macro}, {table}, state, block_size);"
    lines = paragraphs(" ".join(notes), usage)
    lines.append(f"#define {count_macro} {count}")
    lines += [f"#define {state_macro} \\", f"    {_fir_state_size(form, macro)}"]
    if form != F32:
        lines.append(f"#define {shift_macro} {shift}")
    declaration = f"static const {form.c_type} {table}[{macro}_PADDED({count_macro}, {form.lanes})]"
    return [*lines, *initializer(declaration, _literals(words, form)), ""]


def _sections(system: LinearSystem) -> Array:
    """Return the filter as rows [b0, b1, b2, 1, a1, a2], scaled if it is stable."""
    zeros, poles = system.zeros, system.poles
    if len(poles) > 2 * _MOST_STAGES:
        raise FlowError(
            f"the filter's order is {len(poles)}, and CMSIS-DSP takes {_MOST_STAGES} biquads",
            "Export it as C.",
        )
    sections = Coefficients(zpk=(zeros, poles, system.gain.real)).sections
    delay = len(poles) - len(zeros)
    if delay and system.gain:
        # Sections made from the roots lack this delay. It joins the shortest numerator.
        shortest = min(range(len(sections)), key=lambda k: len(trimmed(sections[k][0])))
        b, a = sections[shortest]
        sections[shortest : shortest + 1] = Coefficients(np.pad(trimmed(b), (delay, 0)), a).sections
    sos = np.array([np.concatenate(section).real for section in sections])
    if abs(poles).max() < 1 - 1e-9:
        _scale_sections(sos, poles)
    return sos


def _scale_sections(sos: Array, poles: Array) -> None:
    """Move gain toward the last section, so that the peak gain up to each earlier one is 1."""
    from scipy.signal import freqz

    angles = np.concatenate([np.linspace(0, np.pi, _GRID_POINTS), abs(np.angle(poles))])
    so_far = np.ones(len(angles), complex)
    for row, following in itertools.pairwise(sos):
        _, response = freqz(row[:3], row[3:], angles)
        so_far *= response
        peak = abs(so_far).max() or 1.0
        so_far /= peak
        row[:3] /= peak
        following[:3] *= peak


def _biquad_tables(system: LinearSystem) -> list[CoefficientTable]:
    sos = _sections(system)
    return [_rounded(np.hstack([sos[:, :3], -sos[:, 4:]]), form) for form in FORMATS]


def _biquad_lines(coefficients: CoefficientTable, prefix: str) -> list[str]:
    form, words, shift = coefficients
    layout = "b0, b1, b2, -a1, -a2"
    if form == Q15:
        words = np.insert(words, 1, 0, axis=1)
        layout = "b0, 0, b1, b2, -a1, -a2"
    if shift:
        layout += f", all over {2**shift}"
    note = f"Each stage is {layout}. The state holds 4 values for each stage."
    if form == Q31:
        note += " The output wraps if it overflows."
    macro = prefix.upper()
    table = f"{prefix}_coeffs_{form.name}"
    arguments = f"&filter, {macro}_NUM_STAGES, {table}, state"
    defines = []
    on_helium = []
    if form == F32:
        on_helium = [
            "On Helium (Cortex-M55 and M85), where ARM_MATH_MVEF is defined and "
            "ARM_MATH_AUTOVECTORIZE is not, that call leads to wrong output. There use:",
            f"static arm_biquad_mod_coef_f32 modified[{macro}_NUM_STAGES];",
            f"arm_biquad_cascade_df1_mve_init_f32(&filter, {macro}_NUM_STAGES, {table}, modified, "
            "state);",
        ]
    else:
        shift_macro = f"{macro}_POST_SHIFT_{form.name.upper()}"
        arguments += f", {shift_macro}"
        defines.append(f"#define {shift_macro} {shift}")
    return [
        *paragraphs(note, f"arm_biquad_cascade_df1_init_{form.name}({arguments});", *on_helium),
        *defines,
        f"static const {form.c_type} {table}[{words.size}] = {{",
        *(f"    {', '.join(_literals(row, form))}," for row in words),
        "};",
        "",
    ]
