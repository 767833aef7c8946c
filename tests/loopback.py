"""A private sound card whose output comes back on its input: a PulseAudio server with a null sink.

Run as a script, it plays the stereo reverb live for 30 s, and reports the dropouts.
"""

import contextlib
import ctypes.util
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import soundfile

#: Without `norewinds`, an idle sink takes 2 s to wake.
SINK = "module-null-sink sink_name=loop rate=48000 format=float32le norewinds=1"
#: The reverb hears its own output, so a tone feeds it and the gain round the loop is kept low.
LIVE_REVERB = """
inputs: {x: {shape: [2]}}
outputs: {y: 0.1 * stereo_reverb(x) + 0.1 * sine(frequency=440)}
"""
NEEDS = "the loopback card needs pulseaudio, libportaudio2 and libasound2-plugins"


def is_available():
    has_plugin = any(Path("/usr/lib").glob("*/alsa-lib/libasound_module_pcm_pulse.so"))
    return bool(has_plugin and shutil.which("pulseaudio") and ctypes.util.find_library("portaudio"))


@contextlib.contextmanager
def loopback():
    """Yield a function that starts `flowdsp` with this card as its default."""
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        socket = folder / "socket"
        (folder / ".asoundrc").write_text("pcm.!default { type pulse }\n")
        private = dict.fromkeys(["HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"], str(folder))
        private["PULSE_SERVER"] = f"unix:{socket}"

        def start(*command):
            process = subprocess.Popen(
                list(map(str, command)),
                env=os.environ | private,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        protocol = f"module-native-protocol-unix socket={socket} auth-anonymous=1"
        options = ["-n", "--daemonize=no", "--exit-idle-time=-1", "--disable-shm"]
        server = start("pulseaudio", *options, "-L", SINK, "-L", protocol)
        deadline = time.monotonic() + 60
        while not socket.exists():
            assert server.poll() is None, server.stdout.read()
            assert time.monotonic() < deadline, "PulseAudio has not started"
            time.sleep(0.05)
        yield lambda *arguments: start(sys.executable, "-m", "flowdsp", *arguments)


def run_the_reverb_live(seconds=30):
    """Dropouts depend on the machine's load, so they are reported and do not fail the run."""
    with loopback() as flowdsp, tempfile.TemporaryDirectory() as folder:
        kept = Path(folder) / "reverb.wav"
        graph = Path(folder) / "live.yaml"
        graph.write_text(LIVE_REVERB)
        cards = ["-i", "audio:", "-o", "audio:", "--fs", 48000]
        process = flowdsp("run", graph, *cards, "-o", kept, "--duration", seconds)
        said = process.communicate(timeout=10 * seconds)[0]
        print(re.sub(r"ALSA lib .*\n", "", said), end="")
        assert process.returncode == 0
        assert len(re.findall(rf"\d+ dropouts? in {seconds}\.0 s", said)) == 2
        assert "muted" not in said
        assert soundfile.info(kept).frames == seconds * 48000


if __name__ == "__main__":
    if is_available():
        run_the_reverb_live()
    else:
        print(f"The live reverb is skipped: {NEEDS}.")
