"""Running exported Verilog under Icarus, Verilator and Yosys, many modules at a time."""

import re
import shutil
import subprocess
import warnings
from unittest import mock

import pytest

import flowdsp as fd
from flowdsp.export.lowered_graph import LoweredGraph


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is absent")


def run(folder, *command):
    """Run a program, and return its exit status and what it prints."""
    ran = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True)
    return ran.returncode, ran.stdout + ran.stderr


def exported(graph, folder, name, *args, **options):
    """Export a graph whose formats may be coarse on purpose, without the time to judge them."""
    with mock.patch.object(LoweredGraph, "warn_of_problems"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return fd.export_verilog(graph, folder, *args, name=name, **options)


def play(folder, exports, *options):
    """Run the test benches of some exports side by side."""
    files = [path for paths in exports for path in paths]
    built = run(folder, "iverilog", "-g2005", "-Wall", "-o", "benches", *files)
    assert built == (0, ""), built[1][:4000]
    return run(folder, "vvp", "-n", "benches", *options)


def check_benches(folder, exports, *options):
    """Demand the simulation's bits, and return each module's samples and clocks at full speed."""
    status, printed = play(folder, exports, *options)
    assert status == 0, printed[-4000:]
    passed = re.findall(r"(\w+): matches the simulation", printed)
    assert sorted(passed) == sorted(module.stem for module, _ in exports)
    speeds = re.findall(r"(\w+): (\d+) samples take (\d+) clocks", printed)
    return {name: (int(samples), int(clocks)) for name, samples, clocks in speeds}


def check_lint(folder, exports):
    """Demand that Verilator has no warning, except that it was given several modules."""
    modules = [module for module, _ in exports]
    status, printed = run(folder, "verilator", "--lint-only", "-Wall", "-Wno-MULTITOP", *modules)
    assert (status, printed) == (0, ""), printed[:4000]


def check_synthesis(folder, exports, script="opt_expr; opt_clean; memory -nomap"):
    """Demand that Yosys finds no latch, no loop without a register, and no undriven wire."""
    modules = " ".join(str(module) for module, _ in exports)
    steps = [f"read_verilog {modules}", "proc", "check -assert", script]
    steps.append("select -assert-none t:*latch* t:*LATCH*")
    status, printed = run(folder, "yosys", "-q", "-p", "; ".join(steps))
    assert (status, printed) == (0, ""), printed[:4000]
