"""Single sections from a frequency and a width: by pole-zero placement, and the audio biquads.

Each function returns a numerator and a denominator.
"""

from __future__ import annotations

import math

from flowdsp.errors import FrequencyError

Section = tuple[list[float], list[float]]


def placed_first_order(band: str, cutoff: float, fs: float) -> Section:
    """Return Tan & Jiang's lowpass or highpass with one real pole near z = 1 or z = -1."""
    angle = 2 * math.pi * cutoff / fs
    if 1 <= angle <= math.pi - 1:
        raise FrequencyError(
            f"placement cannot put a cutoff between {fs / (2 * math.pi):.4g} and "
            f"{fs / 2 - fs / (2 * math.pi):.4g} Hz (0.159 and 0.341 of fs)",
            "Use the butterworth method with order 1.",
        )
    pole = 1 - angle if cutoff < fs / 4 else math.pi - 1 - angle
    sign = 1 if band == "lowpass" else -1
    gain = (1 - sign * pole) / 2
    return [gain, sign * gain], [1, -pole]


def placed_second_order(band: str, center: float, bandwidth: float, fs: float) -> Section:
    """Return a resonator or a notch with poles at radius 1 - pi bandwidth / fs."""
    angle = 2 * math.pi * center / fs
    r = 1 - math.pi * bandwidth / fs
    if r <= 0:
        raise FrequencyError(
            f"placement cannot make a band wider than fs/pi = {fs / math.pi:.4g} Hz",
            "Use the butterworth method.",
        )
    cosine = math.cos(angle)
    a = [1, -2 * r * cosine, r * r]
    if band == "bandpass":
        gain = (1 - r) * math.hypot(1 - r * math.cos(2 * angle), r * math.sin(2 * angle))
        gain /= 2 * math.sin(angle)
        return [gain, 0, -gain], a
    gain = r + ((1 - r) / (2 * math.sin(angle / 2))) ** 2
    return [gain, -2 * gain * cosine, gain], a


def audio_prototype(band: str, q: float, gain: float) -> Section:
    """Return H(s), centred on 1 rad/s, of a biquad of Bristow-Johnson's Audio EQ Cookbook."""
    level = 10 ** (gain / 40)
    shelf = [1, math.sqrt(level) / q, level]
    if band == "peak":
        return [1, level / q, 1], [1, 1 / (level * q), 1]
    if band == "low_shelf":
        return [level * c for c in shelf], shelf[::-1]
    if band == "high_shelf":
        return [level * c for c in shelf[::-1]], shelf
    numerators: dict[str, list[float]] = {
        "lowpass": [1],
        "highpass": [1, 0, 0],
        "bandpass": [1 / q, 0],
        "bandstop": [1, 0, 1],
        "allpass": [1, -1 / q, 1],
    }
    return numerators[band], [1, 1 / q, 1]
