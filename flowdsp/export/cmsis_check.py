"""From a filter and its CMSIS-DSP tables to the problem of each table that does badly."""

from __future__ import annotations

import numpy as np

from flowdsp.analysis.linear.system import LinearSystem
from flowdsp.design.coefficients import Array
from flowdsp.export.cmsis_arithmetic import (
    BiquadRoutine,
    CoefficientTable,
    FirRoutine,
    LibraryFormat,
)
from flowdsp.fixed import remedies
from flowdsp.fixed.coefficient_error import movement
from flowdsp.fixed.fidelity import Fidelity, settling_samples, worst_snr

#: The peak of the test noise, and the lower ones that are tried if it overflows.
_LEVEL = 0.5
_QUIETER_LEVELS = [2.0**-k for k in range(2, 11)]


def _exact_run(system: LinearSystem, is_fir: bool) -> tuple[Array, Array]:
    """Return noise over the full range, and what the filter makes of it in doubles."""
    from scipy.signal import fftconvolve

    samples = settling_samples([] if is_fir else abs(system.poles)) + system.order
    noise = np.random.default_rng(0).uniform(-1, 1, samples)
    h = system.b if is_fir else system.impulse_response(samples)
    return noise, fftconvolve(noise, h.real)[:samples]


class _TableTrial:
    """One table in the library's arithmetic, against the filter's `ideal` response to `noise`."""

    def __init__(
        self, system: LinearSystem, table: CoefficientTable, noise: Array, ideal: Array
    ) -> None:
        self.routine = (FirRoutine if table.is_fir else BiquadRoutine)(table, system.fs)
        self.moved = {"x -> y": movement(system, self.routine.response, not table.is_fir)}
        self.noise = noise
        self.ideal = ideal

    def at(self, level: float) -> tuple[Fidelity, bool]:
        """Return the fidelity on noise with this peak, and whether anything overflowed."""
        y, overflows = self.routine.run(level * self.noise)
        snr = worst_snr({"y": level * self.ideal}, [{"y": y}])
        return Fidelity.of(snr, self.moved), overflows

    def quieter_input(self) -> str | None:
        """Name the level at which a table that overflowed does well, if there is one."""
        for level in _QUIETER_LEVELS:
            fidelity, overflows = self.at(level)
            if not overflows:
                return None if fidelity.faults() else f"an input within {level:g} would do"
        return None


def table_problems(
    system: LinearSystem, tables: list[CoefficientTable]
) -> dict[LibraryFormat, str]:
    """Return, for each format that does badly, how badly and what would do."""
    is_fir = tables[0].is_fir
    if not is_fir and system.stability == "unstable":
        return {
            table.form: f"in {table.form.name.upper()} the output will overflow, since the filter "
            "is unstable; move its poles inside the unit circle"
            for table in tables
        }
    noise, ideal = _exact_run(system, is_fir)
    trials = {table.form: _TableTrial(system, table, noise, ideal) for table in tables}
    results = {form: trial.at(_LEVEL) for form, trial in trials.items()}
    good = [form.name.upper() for form, (fidelity, _) in results.items() if not fidelity.faults()]
    problems = {}
    for form, (fidelity, overflows) in results.items():
        faults = fidelity.faults()
        if not faults:
            continue
        found = [f"the {' or the '.join(good)} table would do" if good else None]
        if overflows and fidelity.unstable_radius is None:
            faults = f"noise over half the range overflows, and {faults}"
            found.append(trials[form].quieter_input())
        problems[form] = remedies.problem(
            f"in {form.name.upper()} {faults}", found, "no table would do, so export it as C"
        )
    return problems
