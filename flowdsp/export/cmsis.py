"""`export_cmsis`: a linear graph as coefficient tables for Arm's CMSIS-DSP library."""

from __future__ import annotations

import itertools
import os
from pathlib import Path

import numpy as np

from flowdsp.analysis.linear.system import LinearSystem, analyze
from flowdsp.backends.c.expressions import spelled
from flowdsp.backends.c.names import initializer, paragraphs, prefix_for
from flowdsp.design.coefficients import Array, Coefficients, trimmed
from flowdsp.engine.simulator import simulate
from flowdsp.errors import FlowError, warn
from flowdsp.export.folder import write_files
from flowdsp.model.graph import Graph

#: For each of the library's formats: its C type, its fraction bits, and Helium's lanes.
_FORMATS = {"f32": ("float", 0, 4), "q15": ("int16_t", 15, 8), "q31": ("int32_t", 31, 4)}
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
    them than at the input.

    Args:
        fs: The rate, if the graph has none.
        name: What starts the C names; by default the graph's name.
    """
    system = analyze(graph, fs=fs)
    if not system.is_real:
        raise FlowError("the filter has complex coefficients", "CMSIS-DSP's filters are real.")
    _check_at_rest(graph, system, fs)
    prefix = prefix_for(graph.name if name is None else name)
    guard = f"FLOWDSP_{prefix.upper()}_CMSIS_H"
    tables = _fir(system.b.real, prefix) if len(system.a) == 1 else _biquads(system, prefix)
    lines = [
        *paragraphs(
            f"{prefix}_cmsis.h",
            graph.description,
            f"Coefficients for CMSIS-DSP at {system.fs:.10g} Hz, written by flowdsp.",
        ),
        *(f"#ifndef {guard}", f"#define {guard}", "", "#include <stdint.h>", ""),
        *(*tables, "#endif"),
    ]
    return write_files(folder, {f"{prefix}_cmsis.h": lines})


def _check_at_rest(graph: Graph, system: LinearSystem, fs: float | None) -> None:
    """Warn if the graph has an output without an input, which no table can give."""
    silence = np.zeros(min(system.order, _MOST_TAPS) + 16)
    if simulate(graph, {system.source: silence}, fs=fs)[system.target].any():
        warn("the tables hold H(z) alone, without the graph's offsets, sources and initial values")


def _words(values: Array, kind: str) -> tuple[Array, int]:
    """Return values in a format, over the least power of two that lets them fit, and its log."""
    frac = _FORMATS[kind][1]
    if not frac:
        return values.astype(np.float32), 0
    for shift in range(frac):
        raws = np.round(values * 2.0 ** (frac - shift))
        if -(2**frac) <= raws.min() and raws.max() < 2**frac:
            return raws.astype(np.int64), shift
    raise FlowError(
        f"a coefficient of {abs(values).max():.6g} is too large for {kind.upper()}",
        "Take the gain out of the filter.",
    )


def _items(values: Array, kind: str) -> list[str]:
    return [spelled(value + 0, _FORMATS[kind][0]) for value in values.ravel().tolist()]


def _fir(taps: Array, prefix: str) -> list[str]:
    if len(taps) > _MOST_TAPS:
        raise FlowError(f"CMSIS-DSP takes {_MOST_TAPS} taps, not {len(taps)}", "Export it as C.")
    macro = prefix.upper()
    lines = [
        "/* Helium reads whole vectors, so there a table goes on with zeros. */",
        "#if defined(ARM_MATH_MVEI) || defined(ARM_MATH_MVEF) || defined(ARM_MATH_HELIUM)",
        f"#define {macro}_PADDED(taps, lanes) (((taps) + (lanes) - 1) / (lanes) * (lanes))",
        *("#else", f"#define {macro}_PADDED(taps, lanes) (taps)", "#endif", ""),
    ]
    for kind, (type, frac, lanes) in _FORMATS.items():
        count = max(len(taps) + len(taps) % 2, 4) if kind == "q15" else len(taps)
        words, shift = _words(np.pad(taps, (0, count - len(taps)))[::-1], kind)
        table, length = f"{prefix}_coeffs_{kind}", f"{macro}_NUM_TAPS_{kind.upper()}"
        restore = f"{macro}_OUTPUT_SHIFT_{kind.upper()}"
        notes = ["The last tap comes first."]
        notes += ["Zeros before it make the count even, and at least 4."] * (count > len(taps))
        if shift:
            notes.append(f"To fit, the taps are over {2**shift}: follow the filter with")
            notes.append(f"arm_shift_{kind}(y, {restore}, y, block_size).")
        if shift and kind == "q15":
            warn(f"the taps reach 1, so the Q15 and Q31 outputs need the shift in {restore}")
        _check_numerator(words, taps, kind)
        lines += [
            *paragraphs(
                " ".join(notes),
                f"arm_fir_init_{kind}(&filter, {length}, {table}, state, block_size);",
            ),
            f"#define {length} {count}",
            *[f"#define {restore} {shift}"] * bool(frac),
            *initializer(
                f"static const {type} {table}[{macro}_PADDED({length}, {lanes})]",
                _items(words, kind),
            ),
            "",
        ]
    return lines


def _check_numerator(words: Array, exact: Array, kind: str) -> None:
    if exact.any() and not words.any():
        warn(f"in {kind.upper()} a whole numerator rounds to zero; use a longer format")


def _sections(system: LinearSystem) -> Array:
    """Return rows [b0, b1, b2, 1, a1, a2]; up to each but the last, the peak gain is 1."""
    from scipy.signal import freqz

    zeros, poles = system.zeros, system.poles
    if len(poles) > 2 * _MOST_STAGES:
        raise FlowError(
            f"the filter's order is {len(poles)}, and CMSIS-DSP takes {_MOST_STAGES} biquads",
            "Export it as C.",
        )
    sections = Coefficients(zpk=(zeros, poles, system.gain.real)).sections
    if (delay := len(poles) - len(zeros)) and system.gain:
        roomiest = min(range(len(sections)), key=lambda k: len(trimmed(sections[k][0])))
        b, a = sections[roomiest]
        sections[roomiest : roomiest + 1] = Coefficients(np.pad(trimmed(b), (delay, 0)), a).sections
    sos = np.array([np.concatenate(section).real for section in sections])
    angles = np.r_[np.linspace(0, np.pi, 4097), abs(np.angle(poles))]
    so_far = np.ones(len(angles), complex)
    for row, following in itertools.pairwise(sos) if abs(poles).max() < 1 - 1e-9 else ():
        so_far *= freqz(row[:3], row[3:], angles)[1]
        peak = abs(so_far).max() or 1.0
        so_far /= peak
        row[:3] /= peak
        following[:3] *= peak
    return sos


def _biquads(system: LinearSystem, prefix: str) -> list[str]:
    sos, macro = _sections(system), prefix.upper()
    exact = np.hstack([sos[:, :3], -sos[:, 4:]])
    lines = [f"#define {macro}_NUM_STAGES {len(sos)}", ""]
    for kind, (type, frac, _) in _FORMATS.items():
        words, shift = _words(exact, kind)
        for row, wanted in zip(words, sos, strict=True):
            _check_numerator(row[:3], wanted[:3], kind)
            rounded = np.r_[1, -row[3:] * 2.0 ** (shift - frac)]
            if abs(np.roots(rounded)).max() >= 1 - 1e-12 > abs(np.roots(wanted[3:])).max():
                warn(f"in {kind.upper()} a pole leaves the unit circle; use a longer format")
        layout = "b0, b1, b2, -a1, -a2"
        if kind == "q15":
            words, layout = np.insert(words, 1, 0, axis=1), "b0, 0, b1, b2, -a1, -a2"
        table, post_shift = f"{prefix}_coeffs_{kind}", f"{macro}_POST_SHIFT_{kind.upper()}"
        arguments = f"&filter, {macro}_NUM_STAGES, {table}, state" + f", {post_shift}" * bool(frac)
        lines += [
            *paragraphs(
                f"Each stage is {layout}{f', all over {2**shift}' * bool(shift)}. "
                "The state holds 4 values for each stage."
                + " The output wraps if it overflows."
                * (kind == "q31"),
                f"arm_biquad_cascade_df1_init_{kind}({arguments});",
            ),
            *[f"#define {post_shift} {shift}"] * bool(frac),
            f"static const {type} {table}[{words.size}] = {{",
            *(f"    {', '.join(_items(row, kind))}," for row in words),
            *("};", ""),
        ]
    return lines
