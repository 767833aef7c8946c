"""Read a table as an instrument saves it, remove its offset, and write the result."""

from pathlib import Path

import numpy as np

import flowdsp as fd

# Settings above the table, milliseconds, semicolons and decimal commas.
rows = [f"{n / 8:.3f};{1.5 + 0.4 * np.sin(2 * np.pi * n / 16):.4f}" for n in range(4000)]
lines = ["Coupling;DC", "Probe;10", "", "Time (ms);CH1 (V)", *rows]
Path("scope.csv").write_text("\n".join(lines).replace(".", ","), encoding="utf-16")

x, fs = fd.read_signal("scope.csv", column="CH1")
result = fd.simulate(fd.load("dc_blocker"), (x, fs))
fd.write_signal("without_offset.csv", result)
print(f"{len(x)} samples at {fs} Hz; the mean of the last 800 falls", end=" ")
print(f"from {x[-800:].mean():.3f} V to {abs(result['y'][-800:].mean()):.3f} V")
