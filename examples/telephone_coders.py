"""Compare four telephone coders on a loud and a quiet signal. Only companding keeps its SNR."""

import numpy as np

import flowdsp as fd

loud = fd.simulate(fd.load("three_tones", level=0.9))["y"]
x = np.column_stack([loud, loud / 100])  # two channels, each with a coder of its own

print(f"{'coder':12} {'kbit/s':>6} {'loud':>8} {'quiet':>8}")
for name, bits in [("pcm_coder", 8), ("g711_coder", 8), ("adpcm_coder", 4), ("g726_coder", 4)]:
    y = fd.simulate(fd.load(name), x)["y"]
    snrs = [fd.analysis.measures.snr(x[:, k], y[:, k], skip=800) for k in range(2)]
    print(f"{name:12} {8 * bits:6} {snrs[0]:5.1f} dB {snrs[1]:5.1f} dB")
