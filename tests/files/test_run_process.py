"""`flowdsp run` as a process: pipes, signals, a full disk, memory and imports."""

import os
import signal
import struct
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile

resource = pytest.importorskip("resource")
ROOT = Path(__file__).resolve().parents[2]
PIPES = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)


@pytest.fixture
def start(tmp_path):
    started = []

    def start(line, before="", after="pass"):
        """Start a run, with some Python before it and after it."""
        code = (
            f"import resource, signal, sys\nfrom flowdsp.cli.main import main\n{before}\n"
            f"signal.signal(signal.SIGINT, signal.default_int_handler)\n"
            f"signal.signal(signal.SIGHUP, signal.SIG_DFL)\n"
            f"try: main()\nfinally: {after}"
        )
        command = [sys.executable, "-c", code, "run", *line.split()]
        environment = {**os.environ, "PYTHONPATH": str(ROOT)}
        started.append(subprocess.Popen(command, cwd=tmp_path, env=environment, **PIPES))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


def test_a_pipe_gets_each_chunk_before_the_next_is_sent(start):
    process = start("accumulator -i - -o - --pcm s16le --chunk 2", before="signal.alarm(60)")
    for total in (0, 30, 60):
        process.stdin.write(struct.pack("<2h", 10, 20))
        process.stdin.flush()
        assert struct.unpack("<2h", process.stdout.read(4)) == (total + 10, total + 30)
    assert process.communicate()[0] == b""
    assert process.returncode == 0


def test_a_closed_pipe_ends_the_run_quietly(start):
    process = start("echo --samples 1000000000 -o -", before="signal.alarm(60)")
    assert process.stdout.readline() == b"time,y\n"
    process.stdout.close()
    assert process.stderr.read() == b""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_an_interrupted_run_stops_and_leaves_the_old_output(start, tmp_path, number):
    (tmp_path / "y.flac").write_text("old")
    process = start("echo --samples 1000000000000 -o y.flac", before="signal.alarm(60)")
    while process.poll() is None and sum(p.stat().st_size for p in tmp_path.iterdir()) < 1000:
        time.sleep(0.01)
    process.send_signal(number)
    assert process.communicate()[1].splitlines()[-1:] == [b"interrupted"]
    assert process.returncode == 128 + number
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("name", ["y.wav", "y.csv", "y.flac"])
def test_a_full_disk_leaves_the_old_output(start, tmp_path, name):
    (tmp_path / name).write_text("old")
    full = "resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))"
    process = start(
        f"echo --samples 40000 --set decay=0.9 -o {name}", f"sys.dont_write_bytecode = True; {full}"
    )
    assert process.communicate()[1].decode().startswith(f"error: cannot write '{name}'")
    assert process.returncode == 1
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_memory_does_not_grow_with_length_and_imports_are_light(start, tmp_path):
    report = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0], *sys.modules)"
    peaks = []
    for length in (2**20, 2**23):  # the longer is 128 MB as float64
        soundfile.write(tmp_path / "x.wav", np.ones((length, 2), np.int16), 44100)
        peak, *modules = start("echo -i x.wav -o y.wav", after=report).communicate()[0].split()
        assert soundfile.info(tmp_path / "y.wav").frames == length
        assert not {b"scipy", b"matplotlib", b"rich", b"PIL"} & set(modules)
        peaks.append(int(peak) / 1000)
    assert peaks[1] < min(peaks[0] + 40, 300)
