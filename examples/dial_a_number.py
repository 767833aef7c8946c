"""Dial a number with the DTMF generator, add noise, and read it back."""

import numpy as np

import flowdsp as fd

presses = [fd.simulate(fd.load("dtmf_generator", key=key), samples=480)["y"] for key in "5550#"]
line = np.concatenate([np.pad(press, 240) for press in presses])
line += np.random.default_rng(0).normal(0, 0.1, len(line))

codes = fd.simulate(fd.load("dtmf_detector"), {"x": line})["key"]
for n in np.flatnonzero(codes):
    print(f"{n / 8000:.3f} s: {chr(int(codes[n]))}")
