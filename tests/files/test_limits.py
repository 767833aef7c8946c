"""Past a limit the refusal is quick and clear. The cases run in a process with little memory."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from flowdsp import limits

pytest.importorskip("resource")
ROOT = Path(__file__).resolve().parents[2]
#: Runs each command with 1 GiB more than the imports took, and some seconds of processor time.
CAPPED = """
import json, resource, signal, sys
from click.testing import CliRunner
from flowdsp.cli.main import main
import flowdsp.cli.run, flowdsp.engine.compiled

def too_slow(*_):
    raise RuntimeError("too slow")

signal.signal(signal.SIGPROF, too_slow)
if sys.platform == "linux":
    used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + 2**30,) * 2)
for arguments in json.load(sys.stdin):
    signal.setitimer(signal.ITIMER_PROF, 10)
    result = CliRunner().invoke(main, arguments)
    print(json.dumps(f"{result.exception!r} {result.stderr}"), flush=True)
"""


def chain(*blocks, head=""):
    """Return a graph file of blocks in series."""
    lines = [f"  b{k + 1}: {{in: b{k}, {block}}}" for k, block in enumerate(blocks)]
    start = f"{head}\noutputs: {{y: b{len(blocks)}}}\nblocks:\n  b0: {{type: impulse}}"
    return "\n".join([start, *lines])


def gain(expression, head=""):
    return chain(f'type: gain, value: "{expression}"', head=head)


def doubling(form, levels=30):
    lines = [
        f"  p{k + 1}: " + form.replace("@", str(k)).replace("$", str(k + 1)) for k in range(levels)
    ]
    return "\n".join(["params:", "  p0: &p0 [1, 1]", *lines])


def nested(levels, width):
    """Return local graphs that each hold `width` of the one before."""
    lines = ["graphs:", "  g0: {inputs: [x], outputs: [y], blocks: {y: {type: delay, in: x}}}"]
    for k in range(levels):
        blocks = ", ".join(f"c{n}: {{type: g{k}, in: x}}" for n in range(width))
        lines.append(f"  g{k + 1}: {{inputs: [x], outputs: [c0], blocks: {{{blocks}}}}}")
    return chain(f"type: g{levels}", head="\n".join(lines))


GRAPHS = {
    "yaml depth": ("params: {a: " + "[" * 40, "nested more than 32 deep"),
    "yaml depth far past": ("params: {a: " + "[" * 100_000, "32 deep|maximum nesting depth"),
    "aliases": (doubling("&p$ [*p@, *p@]"), "its aliases counted"),
    "alias of itself": ("params: &a {b: *a}", "no finished anchor"),
    "doubling lists": (gain("p30", doubling("[p@, p@]")), "values at most"),
    "doubling mappings": (gain("p30", doubling("{a: p@, b: p@}")), "holds more than"),
    "doubling by concat": (gain("p30", doubling("concat(p@, p@)")), "values at most"),
    "squaring params": (gain("p30[0]", doubling("p@ * p@ + 1")), "64 bits"),
    "long expression": (gain("1+" * 5000 + "1"), "4000 characters"),
    "deep expression": (gain("-" * 1000 + "1"), "nested more than 100|cannot read"),
    "power tower": (gain("9^9^9^9"), "too large"),
    "long list": (gain("ones(10^10)"), "values at most"),
    "outer product": (gain("ones(10^5)[null][range(10^5) * 0]"), "values at most"),
    "outer comparison": (gain("ones(10^5) < ones(1)[null][range(10^5) * 0]"), "values at most"),
    "repeated text": (gain("['a'] * 10^10"), "text is not a number"),
    "much list work": (gain("+".join(["sum(ones(10^6))"] * 90)), "values in all"),
    "nesting": (nested(40, 1), "nests over 32"),
    "expansion": (nested(12, 10), "more than 200000 blocks"),
    "long delay": (chain("type: delay, length: 10^12"), "from 0 to 134217728"),
    "delay memory": (chain(*["type: delay, length: 2^27"] * 9), "4 GiB"),
    "delays, not their gain": (
        chain(*["type: gain, value: 2", "type: delay, length: 2^27"] * 2),
        "block 'b2': the graph's delays|block 'b4': the graph's delays",
    ),
    "chain of params": (
        gain("p0", "params: {" + "".join(f"p{k}: p{k + 1} + 1, " for k in range(34)) + "p34: 1}"),
        "a chain of more than 32 others",
    ),
    "frame": (chain("type: frame, size: 10^12"), "134217728"),
    "rate ratio": (chain(*["type: upsample, factor: 10^4"] * 3), "ratio within"),
    "oversample": (chain(head="oversample: 1000000000"), "to 65536"),
}
#: Files that are only long, and so take no room on disk.
SPARSE = {"huge.yaml": limits.GRAPH_FILE_BYTES + 1, "huge.csv": limits.TABLE_BYTES + 1}
FILES = {
    "wide.csv": ("1," * 70_000 + "\n") * 2,
    "gap.csv": "time,x\n0,1\n0.5,1\n0.6,1\n1e9,2\n",
    "lying.npy": "\x93NUMPY\1\0\x46\0"
    + "{'descr': '<f8', 'fortran_order': True, 'shape': (10000000000,)}".ljust(70),
}
COMMANDS = {
    **{name: ([f"{name}.yaml", "--samples", "1"], told) for name, (_, told) in GRAPHS.items()},
    "graph file size": (["huge.yaml"], "larger than 32 MiB"),
    "table size": (["echo", "-i", "huge.csv"], "larger than 1024 MiB"),
    "table width": (["echo", "-i", "wide.csv"], "65536 columns"),
    "resampled table": (["echo", "-i", "gap.csv", "--fs", "1000"], "in memory at once"),
    "long filter": (["moving_average", "--set", "taps=100000", "--samples", "1"], "100000 taps"),
    "long plot": (["echo", "--duration", "1e7", "--plot", "o.png"], "in temporary files"),
    "long npz": (["echo", "--duration", "1e7", "-o", "o.npz"], "in memory at once"),
    "long wav": (["echo", "--duration", "1e7", "-o", "o.wav"], "4 GiB at most"),
    "npy header": (["echo", "-i", "lying.npy"], "too short"),
}


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    for name, text in {**FILES, **{f"{n}.yaml": text for n, (text, _) in GRAPHS.items()}}.items():
        (folder / name).write_text(text, encoding="latin-1")
    for name, size in SPARSE.items():
        with (folder / name).open("wb") as file:
            file.truncate(size)
    done = subprocess.run(
        [sys.executable, "-c", CAPPED],
        input=json.dumps([["run", *arguments] for arguments, _ in COMMANDS.values()]),
        capture_output=True,
        text=True,
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        check=True,
    )
    return dict(zip(COMMANDS, map(json.loads, done.stdout.splitlines()), strict=True))


@pytest.mark.parametrize("case", COMMANDS)
def test_the_refusal_names_the_limit(answers, case):
    assert answers[case].startswith("SystemExit(1) error: ")
    assert any(told in answers[case] for told in COMMANDS[case][1].split("|")), answers[case]


def test_every_limit_is_documented():
    page = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    for name, value in vars(limits).items():
        if name.isupper():
            [row] = [line for line in page.splitlines() if f"`{name}`" in line]
            power = value.bit_length() - 1
            sizes = [f"{value >> by} {unit}" for by, unit in ((20, "MiB"), (30, "GiB"))]
            forms = [f"{value:,}", *[f"2^{power}", *sizes] * (value == 2**power)]
            assert row.split("|")[2].strip() in forms
