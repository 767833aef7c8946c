"""Place and route exported Verilog on iCE40 FPGAs, and print the table in docs/verilog.md.

It needs Yosys and nextpnr-ice40. The clock rates are nextpnr's estimates for the chip, so they do
not depend on the machine that runs this. It exits with 1 if a design misses its goal.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from scipy import signal

import flowdsp as fd

#: The options of synth_ice40 and of nextpnr. The UP5K has multipliers, and the HX8K more logic.
CHIPS = {
    "HX8K": ("", ["--hx8k", "--package", "ct256"]),
    "UP5K": ("-dsp", ["--up5k", "--package", "sg48"]),
}
STAGES = 4


class Fit(NamedTuple):
    cells: int
    multipliers: int
    rams: int
    megahertz: float


def fitted(title, graph, chip, multipliers):
    """Export, synthesize, place and route a graph, and print its row of the table."""
    synthesis, device = CHIPS[chip]
    with tempfile.TemporaryDirectory() as folder:
        fd.export_verilog(graph, folder, name="top", multipliers=multipliers)
        script = f"read_verilog top.v; synth_ice40 {synthesis} -json top.json"
        place = ["nextpnr-ice40", *device, "--json", "top.json", "--seed", "1"]
        for command in (["yosys", "-p", script], [*place, "--report", "report.json"]):
            ran = subprocess.run(command, cwd=folder, capture_output=True, text=True)
            if ran.returncode:
                sys.exit(f"{command[0]} failed on the {title}:\n{ran.stderr[-2000:]}")
        report = json.loads(Path(folder, "report.json").read_text())
    used = {kind: entry["used"] for kind, entry in report["utilization"].items()}
    rate = min(clock["achieved"] for clock in report["fmax"].values())
    fit = Fit(used["ICESTORM_LC"], used.get("ICESTORM_DSP", 0), used["ICESTORM_RAM"], rate)
    counts = f"{fit.cells} | {fit.multipliers} | {fit.rams}"
    print(f"| {title} | `{multipliers}` | {chip} | {counts} | {rate:.1f} |", flush=True)
    return fit


def lowpass(taps):
    return fd.quantize(fd.realize((signal.firwin(taps, 0.23), [1]), fs=48000), bits=16)


def main():
    print("| Design | `--multipliers` | Chip | Logic cells | Multipliers | Block RAMs | MHz |")
    print("|---|---|---|--:|--:|--:|--:|")
    echo = fd.quantize(fd.equations("y = x + 0.5 * y[n-4096]", fs=48000), bits=16)
    echoing = fitted("4096-sample echo", echo, "UP5K", "parallel")
    long = fitted("133-tap FIR", lowpass(133), "UP5K", "shared")
    plain = fitted("32-tap FIR", lowpass(32), "HX8K", "csd")
    piped = fitted(f"32-tap FIR, {STAGES} stages", fd.pipeline(lowpass(32), STAGES), "HX8K", "csd")
    goals = {
        "the echo is in block RAM": echoing.rams == 16,
        "the long filter has one multiplier": long.multipliers == 1,
        "pipelining doubles the clock rate": piped.megahertz >= 2 * plain.megahertz,
    }
    for goal, is_met in goals.items():
        print(f"{'met' if is_met else 'MISSED'}: {goal}")
    return 0 if all(goals.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
