"""Made electrocardiograms with known beats, and the count of a detector's errors on them.

Each wave of a beat is a bell curve, as in McSharry et al., IEEE Trans. Biomed. Eng. 50(3), 2003.
"""

import numpy as np
from scipy import signal

# A wave is its time from the beat in seconds, its height in mV and its standard deviation.
P, T = (-0.17, 0.12, 0.022), (0.27, 0.3, 0.05)
QRS = [(-0.025, -0.1, 0.008), (0, 1, 0.01), (0.028, -0.25, 0.009)]
NORMAL = [P, *QRS, T]
WIDE = [(0, -1.3, 0.03), (0.06, 0.3, 0.025), (0.28, 0.6, 0.07)]


def ecg(times, fs, shapes=(NORMAL,), gains=1.0):
    """Return beats at `times`, which take the `shapes` in turn, and 0.6 s more."""
    t = np.arange(round((times[-1] + 0.6) * fs)) / fs
    x = np.zeros(len(t))
    intervals = np.diff(times, prepend=2 * times[0] - times[1])
    for k, gain in enumerate(np.broadcast_to(gains, len(times))):
        near = slice(*np.searchsorted(t, times[k] + np.array([-0.6, 0.9])))
        for offset, height, width in shapes[k % len(shapes)]:
            if abs(offset) > 0.1:  # P and T waves move closer at high rates, by Bazett's rule.
                offset *= np.sqrt(min(intervals[k], 1))
            x[near] += gain * height * np.exp(-(((t[near] - times[k] - offset) / width) ** 2) / 2)
    return x


def band_noise(rng, samples, fs, low, high):
    sections = signal.butter(2, [low, min(high, 0.45 * fs)], "bandpass", fs=fs, output="sos")
    noise = signal.sosfilt(sections, rng.standard_normal(samples))
    return noise / noise.std()


def stress_cases(fs, seed):
    """Return the signal and the times of its beats, for each of the hard cases by name."""
    rng = np.random.default_rng(seed)

    def rhythm(*intervals, count=48):
        times = np.cumsum(np.resize(intervals, count) * rng.normal(1, 0.02, count))
        return times - times[0] + 0.6

    def case(times, shapes=(NORMAL,), gains=1.0, noise=0.01, band=(1, 100)):
        x = ecg(times, fs, shapes, gains)
        return x + noise * band_noise(rng, len(x), fs, *band), times

    small = [(offset, height / 4, width) for offset, height, width in NORMAL]
    return {
        "inverted": case(rhythm(0.8), gains=-1),
        "tall P": case(rhythm(0.9), [[(-0.26, 0.5, 0.022), *QRS, T]]),
        "tall T": case(rhythm(0.9), [[P, *QRS, (0.3, 1.2, 0.04)]]),
        "late tall T": case(rhythm(1.2), [[P, *QRS, (0.42, 1.0, 0.04)]]),
        "wide beats": case(rhythm(0.8), [WIDE]),
        "bigeminy": case(rhythm(1.1, 0.5), [NORMAL, WIDE]),
        "bigeminy with small normal beats": case(rhythm(1.1, 0.5), [small, WIDE]),
        "interpolated beats": case(rhythm(0.55, 1, 1, 1, 0.45), [NORMAL] * 4 + [WIDE]),
        "a run of wide beats": case(rhythm(*[0.8] * 16, *[0.36] * 8), [NORMAL] * 16 + [WIDE] * 8),
        "fibrillation": case(rhythm(*rng.uniform(0.33, 1.1, 48)), [[*QRS, T]], noise=0.04),
        "30 bpm": case(rhythm(2, count=20)),
        "220 bpm": case(rhythm(60 / 220)),
        "wide beats at 180 bpm": case(rhythm(1 / 3), [WIDE]),
        "sudden tachycardia": case(rhythm(*[0.9] * 12, *[0.33] * 24)),
        "pauses": case(rhythm(*[0.8] * 9, 3, *[0.8] * 9, 6)),
        "dropped beats": case(
            rhythm(0.8, 0.8, 0.8, 1.6), [NORMAL, NORMAL, [*NORMAL, (0.63, *P[1:])], NORMAL]
        ),
        "steps of amplitude": case(rhythm(0.8), gains=np.repeat([1, 0.2, 1, 5], 12), noise=0.005),
        "one huge beat": case(rhythm(0.8), gains=np.where(np.arange(48) % 30 == 5, 20, 1)),
        "baseline wander": case(rhythm(0.8), noise=1, band=(0.1, 0.7)),
        "muscle noise": case(rhythm(0.8), noise=0.15, band=(15, 150)),
    }


def errors(found, true, tolerance=0.15):
    """Return how many beats were missed and how many are false; 0.15 s is from ANSI/AAMI EC57."""
    matched = next_found = 0
    for time in true:
        next_found = max(next_found, np.searchsorted(found, time - tolerance))
        if next_found < len(found) and found[next_found] <= time + tolerance:
            matched += 1
            next_found += 1
    return len(true) - matched, len(found) - matched
