"""Our code, compiled for other systems, calls only functions that we supply there.

The code cannot run here. But a function that is missing would end a user's process, and the object
files show which ones they need.
"""

import llvmlite.binding as llvm
import numpy as np
import pytest
from random_graphs import random_graph

import flowdsp as fd
from flowdsp import ops
from flowdsp.backends.llvm import c_library, driver, jit
from flowdsp.backends.llvm.builder import Builder

lief = pytest.importorskip("lief")

#: The triple, the processor and `sys.platform`. On Windows llvmlite makes ELF objects.
TARGETS = [
    ("arm64-apple-darwin23", "apple-m1", "darwin"),
    ("x86_64-apple-darwin21", "x86-64-v3", "darwin"),
    ("x86_64-pc-windows-msvc-elf", "x86-64", "win32"),
    ("x86_64-pc-windows-msvc-elf", "x86-64-v3", "win32"),
    ("aarch64-unknown-linux-gnu", "neoverse-n1", "linux"),
]


def integers(a, b):
    product = a * b
    wide = product * a
    quotients = product // (b | 1) + product % (a | 1) + wide // (b | 1)
    shifted = (a << (b & 63)) + (product >> (b & 127))
    return ops.floating(quotients) + ops.floating(shifted) + ops.floating(ops.maximum(wide, a))


def roundings(a, b):
    rounded = np.floor(a) + np.ceil(b) + np.sqrt(abs(a))
    for rule in ("nearest", "half_even", "half_up", "toward_zero"):
        rounded = rounded + ops.round(b, rule)
    return rounded + np.sin(a) + np.hypot(a, b) + a % b + abs(a) ** b


def of_equation(equation, word):
    graph = fd.Graph()
    x = graph.input("x")
    if word:
        x = graph.add("quantize", x, format=word)
    graph.output("y", graph.add(fd.block(equation), [x, x.delay()]))
    return graph


def cases():
    """Yield graphs with an input for each: wide words, loops, frames, lanes and long filters."""
    x = np.linspace(0.1, 0.9, 8)
    channels = np.tile(x[:, None], 16)
    yield of_equation(integers, "int64"), x
    yield of_equation(roundings, "float32"), x
    yield of_equation(roundings, None), x
    yield fd.realize(np.hanning(200)), x
    yield fd.load("echo"), channels
    for seed in range(2):
        yield random_graph(seed, size=4, functions=True, rates=True, frames=True), x
        yield random_graph(seed, size=3, fixed=True, rates=True, frames=True), x
    yield random_graph(3, size=4), channels


class Recorder(jit.Processor):
    """Runs here, and keeps the functions that it is given."""

    def __init__(self, target):
        super().__init__()
        self.doubles = target.doubles
        self.bodies = {}

    def module(self, bodies, optimize, context):
        self.bodies.update(bodies)
        return super().module(bodies, False, context)


def undefined_symbols(target, bodies, optimize):
    context = llvm.create_context()
    module, machine = target.module(bodies, optimize, context)
    binary = lief.parse(machine.emit_object(module))
    module.close()
    if "apple" in target.triple:
        undefined = lief.MachO.Symbol.CATEGORY.UNDEFINED
        return {s.name.removeprefix("_") for s in binary.symbols if s.category == undefined}
    return {symbol.name for symbol in binary.symbols if symbol.name and symbol.shndx == 0}


def processor(triple, cpu):
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    return jit.Processor(cpu, triple)


def function(head, body):
    return {f"define {head} #0 {{\n{body.text()}\n}}": body}


@pytest.fixture(scope="module")
def kernels():
    """Return a function that gives the kernels of all the cases, as written for a target."""
    by_width = {}

    def written_for(target):
        if target.doubles not in by_width:
            recorder = Recorder(target)
            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(jit, "host", lambda: recorder)
                for graph, x in cases():
                    fd.Simulator(graph, nonfinite="ignore").process(x)
            bodies = recorder.bodies.items()
            by_width[target.doubles] = {t: b for t, b in bodies if driver.SIGNATURE not in t}
        return by_width[target.doubles]

    return written_for


@pytest.mark.parametrize("optimize", [True, False])
@pytest.mark.parametrize("triple, cpu, platform", TARGETS)
def test_the_code_calls_only_what_we_supply(triple, cpu, platform, optimize, kernels):
    target = processor(triple, cpu)
    its_driver = function("i64 @" + driver.SIGNATURE, driver.write_driver(target.x86))
    called = undefined_symbols(target, its_driver | kernels(target), optimize)
    assert {"memmove", "flowdsp.fmod"} <= called
    assert called - c_library.exports(platform).keys() == set()


@pytest.mark.parametrize("triple, cpu, platform", TARGETS)
def test_a_large_frame_is_provided_for_and_a_division_of_128_bits_would_be_noticed(
    triple, cpu, platform
):
    b = Builder()
    frame = b.variable("[10000 x i128]")
    quotient = b.get(f"sdiv i128 {b.load('i128', frame)}, {b.load('i128', '%p')}")
    b.store("i128", quotient, "%p")
    b.do("ret void")
    called = undefined_symbols(processor(triple, cpu), function("void @(ptr %p)", b), False)
    assert called - c_library.exports(platform).keys() == {"__divti3"}
    assert ("__chkstk" in called) == (platform == "win32")


def test_a_processor_whose_features_are_unknown_is_known_by_its_name(monkeypatch):
    def unknown():
        raise RuntimeError("failed to get host cpu features")

    monkeypatch.setattr(llvm, "get_host_cpu_features", unknown)
    assert jit.Processor().features == ""
