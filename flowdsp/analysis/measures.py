"""Numbers that sum up a signal, and the expressions over them that summaries and sweeps use.

Time is axis 0. Levels and comparisons pool all channels; the measures of a tone give one number
for each channel. `skip` leaves out that many samples at the start, such as a filter's transient.
"""

from flowdsp.analysis.link_measures import ber, evm, qam_ber
from flowdsp.analysis.measure_expressions import evaluate, signals_in
from flowdsp.analysis.signal_measures import (
    bit_rate,
    correlation,
    count,
    db,
    energy,
    entropy,
    lag,
    last,
    max_error,
    mean,
    mse,
    peak,
    psnr,
    rms,
    snr,
    std,
)
from flowdsp.analysis.step_measures import overshoot, rise_time, settling_time
from flowdsp.analysis.tone_measures import amplitude, enob, frequency, phase, sfdr, sinad, thd

__all__ = [
    "amplitude",
    "ber",
    "bit_rate",
    "correlation",
    "count",
    "db",
    "energy",
    "enob",
    "entropy",
    "evaluate",
    "evm",
    "frequency",
    "lag",
    "last",
    "max_error",
    "mean",
    "mse",
    "overshoot",
    "peak",
    "phase",
    "psnr",
    "qam_ber",
    "rise_time",
    "rms",
    "settling_time",
    "sfdr",
    "signals_in",
    "sinad",
    "snr",
    "std",
    "thd",
]
