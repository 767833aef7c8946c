"""Sweeps on newly started processes, as on Windows and macOS."""

import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import flowdsp as fd
from flowdsp.sweeps import workers

SCRIPT = """
import json, os
import flowdsp as fd
from flowdsp.sweeps import workers

workers.START_METHOD = "spawn"
print("started")
OFFSET = 10

@fd.block(state={"total": 0.0})
def scaled_sum(now, x, *, scale):
    now.total = now.total + scale * x
    return now.total + OFFSET

def build():
    graph = fd.Graph()
    graph.output("y", graph.add("scaled_sum", graph.input("x"), scale=1, name="sum"))
    return graph

measures = {
    "last": lambda out: out["y"][-1],
    "by_name": lambda out: fd.simulate(build(), out["x"])["y"][-1],
    "elsewhere": lambda out, home=os.getpid(): os.getpid() != home,
}
table = fd.sweep(build(), {"sum.scale": [1, 2, 3]}, [1.0, 2.0], measure=measures, workers=2)
print(json.dumps([list(row.values()) for row in table.rows]))
"""


@pytest.fixture(autouse=True)
def spawning(monkeypatch):
    monkeypatch.setattr(workers, "START_METHOD", "spawn")


def third_sample(measure, decays):
    echo = fd.load("echo", fs=8, seconds=0.25)
    return fd.sweep(echo, {"decay": decays}, [1.0, 0, 0], measure={"y2": measure}, workers=2)


# Code from standard input has no file that a worker could import, just as in a notebook.
@pytest.mark.parametrize("source", ["script.py", "-"])
def test_a_script_without_a_main_guard_sweeps_its_own_block(source, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, source],
        input=SCRIPT,
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(Path(fd.__file__).parents[1])},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.stderr == ""
    started, rows = done.stdout.splitlines()
    assert started == "started"
    assert json.loads(rows) == [
        [1, 13, 13, False, ""],
        [2, 16, 13, True, ""],
        [3, 19, 13, True, ""],
    ]


def test_a_point_that_ends_its_process_loses_no_other():
    table = third_sample(lambda out: os._exit(3) if out["y"][2] == 1 else out["y"][2], [0, 1, 2])
    np.testing.assert_equal(table["y2"], [0, np.nan, 2])
    assert "its worker failed" in table.rows[1]["error"]


def test_a_measure_that_cannot_be_pickled_runs_on_threads():
    lock = threading.Lock()

    def locked(out):
        with lock:
            return out["y"][2]

    with pytest.warns(fd.FlowWarning, match="lock.*runs on threads"):
        assert list(third_sample(locked, [0, 1, 2])["y2"]) == [0, 1, 2]


def test_a_measure_that_a_worker_cannot_import_runs_on_threads(monkeypatch):
    module = type(sys)("only_in_memory")
    exec("def third(out): return out['y'][2]", vars(module))
    monkeypatch.setitem(sys.modules, module.__name__, module)
    with pytest.warns(fd.FlowWarning, match="only_in_memory.*runs on threads"):
        assert list(third_sample(module.third, [0, 1, 2])["y2"]) == [0, 1, 2]
