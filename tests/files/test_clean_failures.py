"""Signals, full or closed streams, lack of memory, and the habits of Windows and macOS."""

import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import flowdsp as fd
from flowdsp.cli import standard_streams, stop_signals
from flowdsp.cli.main import main
from flowdsp.engine.compiled import CompiledEngine
from flowdsp.files import atomic

ROOT = Path(__file__).resolve().parents[2]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT)}
posix = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell and its signals")
full = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
GREEK = """
params: {k: 1}
outputs: {ψ信: g}
blocks: {x: {type: impulse}, g: {type: gain, value: k, in: x}}
"""


def shell(folder, line, **variables):
    command = ["sh", "-c", f'"$0" -m flowdsp {line}', sys.executable]
    return subprocess.run(command, cwd=folder, env=ENVIRONMENT | variables, capture_output=True)


@full
@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("--version >/dev/full", "stdout: cannot write to it: No space left"),
        ("run echo --samples 9 -o - >/dev/full", "stdout: cannot write to it: No space left"),
        ("check echo >&-", "stdout: cannot write to it: it is closed"),
        ("run echo -i - <&-", "stdin: the stream is closed"),
    ],
)
def test_a_stream_that_is_needed_fails_in_one_line(tmp_path, line, told):
    done = shell(tmp_path, line)
    [message] = done.stderr.decode().splitlines()
    assert message.startswith(f"error: {told}")
    assert done.returncode == 1


@full
@pytest.mark.parametrize("streams", ["<&- >&- 2>&-", ">/dev/full 2>/dev/full"])
def test_a_stream_that_is_not_needed_does_no_harm(tmp_path, streams):
    np.save(tmp_path / "x.npy", [1.0, 2.0, 3.0])
    assert shell(tmp_path, f"run accumulator -i x.npy -o y.npy {streams}").returncode == 0
    assert np.load(tmp_path / "y.npy").tolist() == [1, 3, 6]


@posix
def test_redirected_output_is_utf8_whatever_the_code_page(tmp_path):
    (tmp_path / "g.yaml").write_text(GREEK, encoding="utf-8")
    line = "sweep g.yaml --samples 1 --vary k=2,3 --measure 'max(ψ信)' --workers 1 -o -"
    done = shell(tmp_path, line, PYTHONIOENCODING="cp1252")
    assert done.returncode == 0, done.stderr
    header, *rows = done.stdout.decode("utf-8").splitlines()
    assert "ψ信" in header
    assert [float(row.split(",")[1]) for row in rows] == [2, 3]


def launch(folder, *arguments, **variables):
    """Start a command in a process group of its own, as a terminal does."""

    def listen():
        for number in (signal.SIGINT, signal.SIGHUP):
            signal.signal(number, signal.SIG_DFL)
        signal.alarm(120)

    return subprocess.Popen(
        [sys.executable, "-m", "flowdsp", *arguments],
        cwd=folder,
        env=ENVIRONMENT | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=listen,
    )


@posix
def test_ctrl_c_during_start_up_gives_one_line(tmp_path):
    (tmp_path / "yaml.py").write_text("import time\nprint('loading', flush=True)\ntime.sleep(60)")
    with launch(tmp_path, "list") as process:
        assert process.stdout.readline() == b"loading\n"
        process.send_signal(signal.SIGINT)
        assert process.communicate()[1] == b"interrupted\n"
    assert process.returncode == 130


@pytest.mark.skipif(sys.platform != "linux", reason="finds the workers in /proc")
@pytest.mark.parametrize("name", ["SIGINT", "SIGHUP"])
def test_an_interrupted_sweep_gives_one_line_and_leaves_nothing(tmp_path, name):
    line = "sweep echo --samples 1000000 --vary decay=0..0.9:0.0001 --measure max(y) --workers 2"
    with launch(tmp_path, *line.split(), "-o", "t.csv") as process:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        while len(children.read_text().split()) < 2:
            assert process.poll() is None
            time.sleep(0.02)
        time.sleep(0.2)
        os.killpg(process.pid, getattr(signal, name))
        assert process.communicate()[1].decode() == "interrupted\n"
    assert process.returncode == 128 + getattr(signal, name)
    assert not list(tmp_path.iterdir())


SLOW_SWEEP = """
import os, sys, time
import flowdsp as fd
from flowdsp.cli.stop_signals import Stopped, raising_stopped
from flowdsp.sweeps import workers

workers.START_METHOD = sys.argv[1]
parent = os.getpid()

def measure(result):
    if os.getpid() != parent:
        os.write(1, b"busy\\n")
        time.sleep(100)
    return 0

try:
    with raising_stopped():
        fd.sweep(fd.load("echo"), {"decay": [0.1] * 20}, measure=measure, samples=8, workers=2)
except Stopped:
    sys.exit(3)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.parametrize(
    ("method", "name", "status"),
    [("fork", "SIGTERM", 3), ("spawn", "SIGTERM", 3), ("fork", "SIGKILL", -9)],
)
def test_workers_end_with_the_sweep_that_started_them(method, name, status):
    command = [sys.executable, "-c", SLOW_SWEEP, method]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=ENVIRONMENT, **pipes) as process:
        assert process.stdout.readline() == b"busy\n"
        process.send_signal(getattr(signal, name))
        # The workers hold the pipes too, so this returns only when they have all ended.
        assert process.communicate(timeout=60)[1] == b""
    assert process.returncode == status


@posix
def test_a_signal_that_is_ignored_stays_ignored():
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)  # as nohup does
    try:
        with stop_signals.raising_stopped():
            assert signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    finally:
        signal.signal(signal.SIGHUP, before)


def test_a_signal_inside_a_finalizer_is_not_lost(monkeypatch):
    monkeypatch.delattr(signal, "SIGHUP", raising=False)  # as on Windows

    class Resource:
        def __del__(self):
            signal.raise_signal(signal.SIGTERM)

    with pytest.raises(stop_signals.Stopped), stop_signals.raising_stopped():
        Resource()
        for _ in range(1000):
            time.sleep(0.01)


def test_lack_of_memory_is_a_flow_error(monkeypatch):
    def run(*_):
        raise MemoryError

    monkeypatch.setattr(CompiledEngine, "run", run)
    graph = fd.load("accumulator")
    with pytest.raises(fd.FlowError, match="not enough memory") as caught:
        fd.simulate(graph, [1.0])
    assert isinstance(caught.value, MemoryError)
    with pytest.raises(fd.FlowError, match="not enough memory"):
        fd.Simulator(graph).process([1.0])


def test_a_pattern_arrives_whole_on_windows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for level in (1, 2):
        Image.new("L", (6, 6), level).save(f"fade_{level}.png")
    Path("g.yaml").write_text(
        "params: {rows: 6, columns: 6}\ninputs: {x: {shape: [rows, columns]}}\n"
        "outputs: {y: x}\nblocks: {}"
    )
    monkeypatch.setattr(sys, "argv", "flowdsp run g.yaml -i fade_*.png -o y.npy".split())
    monkeypatch.setattr("click.core.os", type("Windows", (), vars(os) | {"name": "nt"}))
    main(standalone_mode=False)
    assert np.load("y.npy")[:, 0, 0].tolist() == [1, 2]


def test_windows_calls_a_broken_pipe_an_invalid_argument(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    error = standard_streams._explained(OSError(errno.EINVAL, "Invalid argument"))
    assert isinstance(error, BrokenPipeError)


def test_an_output_that_another_program_has_open_is_named_as_such(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    (tmp_path / "y.csv").write_text("old")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(fd.FlowError, match="Close any program that has it open"):
        fd.write_signal(tmp_path / "y.csv", [1.0], 1)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("platform", "same"), [("darwin", True), ("win32", True), ("linux", False)]
)
def test_new_outputs_that_differ_in_case_are_one_file(tmp_path, monkeypatch, platform, same):
    monkeypatch.setattr(sys, "platform", platform)
    assert atomic.same_file(tmp_path / "Y.wav", tmp_path / "y.wav") == same
