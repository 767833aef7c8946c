"""The driver: one native function that runs any program, from tables, a piece of time at once.

For each piece it works out the samples due on each clock, slides the buffers that are full, copies
the inputs in, calls the kernels and copies the outputs out. It never returns to Python in between.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import numpy as np

from flowdsp.backends.llvm.builder import Builder, Int, vector

SIGNATURE = "(ptr %job, i64 %begin, i64 %end)"
#: What the driver returns.
FINITE, NOT_FINITE, STUCK = 0, 1, 2
#: The flush-to-zero and denormals-are-zero bits of x86's MXCSR register.
_FLUSH_FLAGS = 0x8040
#: The outputs are tested for NaN this many doubles at a time.
_TEST_WIDTH = 16
#: The parts of complex inputs are picked out this many at a time.
_COPY_WIDTH = 8


def _record_type(fields: str) -> np.dtype[np.void]:
    return np.dtype([(name, np.int64) for name in fields.split()])


# Fields that name another record hold its address. A list is its first address and the one after.
JOB = _record_type(
    "arena piece flush clocks clocks_end buffers buffers_end "
    "inputs inputs_end outputs outputs_end groups groups_end"
)
#: Before tick t a clock has computed ceil((t * times - minus) / per) samples.
#: `first` and `last` bound the samples of the call, and `begin` and `end` those of the piece.
CLOCK = _record_type("times minus per first last begin end")
#: `origin` is the address at which the buffer's origin is kept, and `size` the bytes of a sample.
#: While a buffer is `lent`, its origin points into the caller's own array.
BUFFER = _record_type("clock origin size history overrun start end lent")
#: `data` is the address of the next sample in the caller's array. Its values lie `spacing` words
#: apart: 1, or 2 if they are the real or the imaginary parts of complex numbers.
PORT = _record_type("data spacing buffer is_real may_lend")
GROUP = _record_type("stages stages_end")
#: `done` counts the samples that the stage has computed.
STAGE = _record_type("clock done kernel buffers constants state watch waits waits_end")
#: A stage of the same group whose samples this one reads, and the tap by which it does.
WAIT = _record_type("stage offset step hold")


class _Record:
    """Writes the instructions that read and set the fields of one row of a table."""

    def __init__(self, b: Builder, table: np.dtype[np.void], pointer: str) -> None:
        self.b = b
        self.fields = table.names or ()
        self.pointer = pointer

    def _field_pointer(self, field: str) -> str:
        return self.b.offset("i64", self.pointer, self.fields.index(field))

    def __getitem__(self, field: str) -> str:
        return self.b.load("i64", self._field_pointer(field))

    def __setitem__(self, field: str, value: Int) -> None:
        self.b.store("i64", value, self._field_pointer(field))

    def address(self, field: str) -> str:
        return self.b.get(f"inttoptr i64 {self[field]} to ptr")

    def follow(self, field: str, table: np.dtype[np.void]) -> _Record:
        return _Record(self.b, table, self.address(field))

    @contextlib.contextmanager
    def each(self, field: str, table: np.dtype[np.void]) -> Iterator[_Record]:
        with self.b.loop(self[field], self[field + "_end"], table.itemsize) as address:
            yield _Record(self.b, table, self.b.get(f"inttoptr i64 {address} to ptr"))


def write_driver(x86: bool) -> Builder:
    b = Builder()
    job = _Record(b, JOB, "%job")
    arena = job.address("arena")
    status = b.variable("i64", FINITE)
    with job.each("clocks", CLOCK) as clock:
        _set_bounds(b, clock, {"first": "%begin", "last": "%end"})
    with (
        _flushing_to_zero(b, job) if x86 else contextlib.nullcontext(),
        b.loop("%begin", "%end", job["piece"]) as begin,
    ):
        end = b.least(b.add(begin, job["piece"]), "%end")
        with job.each("clocks", CLOCK) as clock:
            _set_bounds(b, clock, {"begin": begin, "end": end})
        _run_piece(b, job, arena, status)
    b.do(f"ret i64 {b.load('i64', status)}")
    return b


def _set_bounds(b: Builder, clock: _Record, ticks: dict[str, str]) -> None:
    """Set some fields of a clock, each to the number of its samples before a tick."""
    counts = {field: _samples_before(b, clock, tick) for field, tick in ticks.items()}
    for field, count in counts.items():
        clock[field] = count


def _run_piece(b: Builder, job: _Record, arena: str, status: str) -> None:
    for ports in ("inputs", "outputs"):
        with job.each(ports, PORT) as port:
            _lend(b, job, port)
    with job.each("buffers", BUFFER) as buffer, b.when(_is_in_arena(b, buffer)):
        _slide(b, arena, buffer)
    with job.each("inputs", PORT) as port:
        outside, inside, size = _transfer(b, arena, port)
        with b.when(_is_in_arena(b, port.follow("buffer", BUFFER))):
            _copy_in(b, inside, outside, size, port["spacing"])
    with job.each("groups", GROUP) as group:
        _take_turns(b, arena, group, status)
    with job.each("outputs", PORT) as port:
        outside, inside, size = _transfer(b, arena, port)
        with b.when(_is_in_arena(b, port.follow("buffer", BUFFER))):
            _copy_out(b, outside, inside, size, port["spacing"])
        bad = _not_finite(b, inside, size)
        is_real = b.less(0, port["is_real"])
        _raise_status(b, status, b.get(f"and i1 {bad}, {is_real}"), NOT_FINITE)


def _is_in_arena(b: Builder, buffer: _Record) -> str:
    return b.less(buffer["lent"], 1)


@contextlib.contextmanager
def _flushing_to_zero(b: Builder, job: _Record) -> Iterator[None]:
    """On request, set the processor's flush-to-zero and denormals-are-zero flags for a while."""
    before, during = b.variable("i32"), b.variable("i32")
    with b.when(b.less(0, job["flush"])):
        b.call("void", "llvm.x86.sse.stmxcsr", ("ptr", before))
        b.store("i32", b.get(f"or i32 {b.load('i32', before)}, {_FLUSH_FLAGS}"), during)
        b.call("void", "llvm.x86.sse.ldmxcsr", ("ptr", during))
    yield
    with b.when(b.less(0, job["flush"])):
        b.call("void", "llvm.x86.sse.ldmxcsr", ("ptr", before))


def _raise_status(b: Builder, status: str, condition: str, level: int) -> None:
    new = b.get(f"select i1 {condition}, i64 {level}, i64 0")
    b.store("i64", b.greatest(b.load("i64", status), new), status)


def _divide_up(b: Builder, top: Int, bottom: Int) -> str:
    quotient = b.get(f"sdiv i64 {top}, {bottom}")
    rest = b.get(f"srem i64 {top}, {bottom}")
    return str(b.add(quotient, b.get(f"zext i1 {b.less(0, rest)} to i64")))


def _samples_before(b: Builder, clock: _Record, tick: Int) -> str:
    # Whole periods are taken out first, so that no product overflows however long the run.
    periods = b.get(f"sdiv i64 {tick}, {clock['per']}")
    rest = b.get(f"srem i64 {tick}, {clock['per']}")
    part = _divide_up(b, b.sub(b.mul(rest, clock["times"]), clock["minus"]), clock["per"])
    return b.greatest(b.add(b.mul(periods, clock["times"]), part), 0)


def _move(b: Builder, target: str, source: str, size: Int) -> None:
    args = ("ptr", target), ("ptr", source), ("i64", size), ("i1", "false")
    b.call("void", "llvm.memmove.p0.p0.i64", *args)


def _copy_in(b: Builder, inside: str, outside: str, size: Int, spacing: str) -> None:
    with b.when(b.less(spacing, 2)):
        _move(b, inside, outside, size)
    with b.when(b.less(1, spacing)):
        # A vector's last word is the last one wanted, so nothing past the array is read.
        in_whole_vectors = b.get(f"and i64 {size}, {-8 * _COPY_WIDTH}")
        for width, begin, end in ((_COPY_WIDTH, 0, in_whole_vectors), (1, in_whole_vectors, size)):
            with b.loop(begin, end, 8 * width) as at:
                span = 2 * width - 1
                both = b.load(vector("i64", span), b.offset("i8", outside, b.mul(at, 2)))
                words = b.pick("i64", span, both, list(range(0, span, 2)))
                b.store(vector("i64", width), words, b.offset("i8", inside, at))


def _copy_out(b: Builder, outside: str, inside: str, size: Int, spacing: str) -> None:
    with b.when(b.less(spacing, 2)):
        _move(b, outside, inside, size)
    with b.when(b.less(1, spacing)), b.loop(0, size, 8) as at:
        word = b.load("i64", b.offset("i8", inside, at))
        b.store("i64", word, b.offset("i8", outside, b.mul(at, 2)))


def _lend(b: Builder, job: _Record, port: _Record) -> None:
    """Let the kernels use the caller's array in place, if their history and overrun lie within it.

    That saves a copy, and memory is then fetched while they compute. The last piece of a call is
    never lent, so the state always ends up in the arena.
    """
    buffer = port.follow("buffer", BUFFER)
    clock = buffer.follow("clock", CLOCK)
    size = buffer["size"]
    kept = buffer["history"]
    oldest = b.sub(clock["begin"], kept)
    after_first = b.less(b.add(clock["first"], -1), oldest)
    before_last = b.less(b.add(clock["end"], buffer["overrun"]), clock["last"])
    within = b.get(f"and i1 {after_first}, {before_last}")
    within = b.get(f"and i1 {within}, {b.less(port['spacing'], 2)}")
    lent = b.mul(b.get(f"zext i1 {within} to i64"), port["may_lend"])
    with b.when(b.less(0, lent)):
        origin = b.sub(b.sub(port["data"], job["arena"]), b.mul(clock["begin"], size))
        b.store("i64", origin, buffer.address("origin"))
    # If it was lent for the last piece and is no longer, its history returns to the arena.
    with b.when(b.less(lent, buffer["lent"])):
        _rewind(b, job.address("arena"), buffer)
    buffer["lent"] = lent


def _slide(b: Builder, arena: str, buffer: _Record) -> None:
    """Rewind a buffer if the next piece would not fit in its room."""
    clock = buffer.follow("clock", CLOCK)
    size = buffer["size"]
    origin = b.load("i64", buffer.address("origin"))
    reach = b.add(origin, b.mul(b.add(clock["end"], buffer["overrun"]), size))
    with b.when(b.less(buffer["end"], reach)):
        _rewind(b, arena, buffer)


def _rewind(b: Builder, arena: str, buffer: _Record) -> None:
    """Bring a buffer's history, from wherever it lies, to the start of its room."""
    size = buffer["size"]
    kept = buffer["history"]
    oldest = b.mul(b.sub(buffer.follow("clock", CLOCK)["begin"], kept), size)
    source = b.offset("i8", arena, b.add(b.load("i64", buffer.address("origin")), oldest))
    _move(b, b.offset("i8", arena, buffer["start"]), source, b.mul(kept, size))
    b.store("i64", b.sub(buffer["start"], oldest), buffer.address("origin"))


def _transfer(b: Builder, arena: str, port: _Record) -> tuple[str, str, Int]:
    """Return where a port's piece lies outside and inside, and its size; then move the port on."""
    buffer = port.follow("buffer", BUFFER)
    clock = buffer.follow("clock", CLOCK)
    data = port.address("data")
    first = b.add(b.load("i64", buffer.address("origin")), b.mul(clock["begin"], buffer["size"]))
    size = b.mul(b.sub(clock["end"], clock["begin"]), buffer["size"])
    port["data"] = b.add(port["data"], b.mul(size, port["spacing"]))
    return data, b.offset("i8", arena, first), size


def _not_finite(b: Builder, source: str, size: Int) -> str:
    """Return whether any of some 64-bit words, taken as a double, is not finite."""
    in_whole_vectors = b.get(f"and i64 {size}, {-8 * _TEST_WIDTH}")
    bad = "false"
    for width, begin, end in ((_TEST_WIDTH, 0, in_whole_vectors), (1, in_whole_vectors, size)):
        doubles = f"<{width} x double>"
        bits = f"<{width} x i64>"
        # x - x is 0 for a finite x and NaN otherwise, so or-ing its bits leaves a trace.
        trace = b.variable(bits, "zeroinitializer")
        with b.loop(begin, end, 8 * width) as at:
            x = b.load(doubles, b.offset("i8", source, at))
            difference = b.get(f"fsub {doubles} {x}, {x}")
            its_bits = b.get(f"bitcast {doubles} {difference} to {bits}")
            b.store(bits, b.get(f"or {bits} {b.load(bits, trace)}, {its_bits}"), trace)
        all_bits = b.call("i64", f"llvm.vector.reduce.or.v{width}i64", (bits, b.load(bits, trace)))
        found = b.get(f"icmp ne i64 {all_bits}, 0")
        bad = b.get(f"or i1 {bad}, {found}")
    return bad


def _take_turns(b: Builder, arena: str, group: _Record, status: str) -> None:
    """Call each stage of a group as far as its waits allow, again and again until all are done."""
    with group.each("stages", STAGE) as stage:
        stage["done"] = stage.follow("clock", CLOCK)["begin"]
    again, after = b.name(), b.name()
    b.do(f"br label %{again}")
    b.label(again)
    moved = b.variable("i1", "false")
    unfinished = b.variable("i1", "false")
    limit = b.variable("i64")
    with group.each("stages", STAGE) as stage:
        end = stage.follow("clock", CLOCK)["end"]
        b.store("i64", end, limit)
        with stage.each("waits", WAIT) as wait:
            ready = b.sub(b.mul(wait.follow("stage", STAGE)["done"], wait["hold"]), wait["offset"])
            b.store("i64", b.least(b.load("i64", limit), _divide_up(b, ready, wait["step"])), limit)
        with b.when(b.less(stage["done"], b.load("i64", limit))):
            _call_kernel(b, arena, stage, limit)
            stage["done"] = b.load("i64", limit)
            b.store("i1", "true", moved)
        with b.when(b.less(stage["done"], end)):
            b.store("i1", "true", unfinished)
    left = b.load("i1", unfinished)
    go_on = b.get(f"and i1 {left}, {b.load('i1', moved)}")
    b.do(f"br i1 {go_on}, label %{again}, label %{after}")
    b.label(after)
    _raise_status(b, status, left, STUCK)


def _call_kernel(b: Builder, arena: str, stage: _Record, limit: str) -> None:
    """Run a stage from where it stopped, up to the sample in the variable `limit`."""
    arguments = [f"ptr {arena}"]
    for field in ("buffers", "constants", "state", "watch"):
        arguments.append(f"ptr {stage.address(field)}")
    arguments.append(f"i64 {stage['done']}")
    arguments.append(f"i64 {b.load('i64', limit)}")
    b.do(f"call void {stage.address('kernel')}({', '.join(arguments)})")
