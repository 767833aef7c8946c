"""What a caller of exported C sees: a netlist goes in, and its ports and its header come out."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from flowdsp.backends.c.expressions import Expression, c_type
from flowdsp.backends.c.formatting import LINE_WIDTH, comment, indented, paragraphs
from flowdsp.backends.c.indices import Elements, Index
from flowdsp.backends.c.names import RESERVED, prefix_for
from flowdsp.backends.names import Names
from flowdsp.ir.taps import Timing
from flowdsp.ir.types import Fixed, SignalType
from flowdsp.model.netlist import Netlist, Port

#: The arguments and the counters of `process`. NumPy allows a frame at most 64 axes.
_LOCAL_NAMES = ("s", "n", "i", "j", "k", "now", "soonest", *(f"j{axis}" for axis in range(64)))


@dataclass
class CPort:
    """An input or an output, as an argument of `process`.

    Attributes:
        name: Its name in the graph.
        macro: What starts the names of its macros.
        samples_a_tick: How many samples it has for each pass of the loop in `process`.
        counter: The variable that counts its samples in a call.
    """

    name: str
    macro: str
    argument: str
    typedef: str
    kind: SignalType
    timing: Timing
    samples_a_tick: Fraction
    counter: str

    @property
    def type(self) -> str:
        return c_type(self.kind.number)

    @property
    def parts(self) -> int:
        """How many numbers make one element: two if it is complex."""
        return 2 if self.kind.complex else 1

    @property
    def size(self) -> int:
        """How many numbers make one sample."""
        return self.kind.size * self.parts

    def part(self, part: int) -> Elements:
        """Return the real (0) or the imaginary (1) part of the present sample."""
        first = Index(part).plus(Index.named(self.counter), self.size)
        return lambda k: Expression(f"{self.argument}[{first.plus(k, self.parts)}]", self.type)


class Interface:
    """The public names of an exported graph.

    Attributes:
        prefix, macro: What starts the names of its functions and types, and of its macros.
        counters: The variable that counts the samples of each clock that has ports. A clock with a
            sample at every tick needs none, as the loop's own ``i`` serves.
    """

    def __init__(self, netlist: Netlist, tick_rate: Fraction, name: str) -> None:
        self.netlist = netlist
        self.tick_rate = tick_rate
        self.prefix = prefix_for(name)
        self.macro = self.prefix.upper()
        public = [f"{self.prefix}_{ending}" for ending in ("state", "init", "process", "wide")]
        self.names = Names(*_LOCAL_NAMES, *public, reserved=RESERVED)
        self.counters: dict[Timing, str] = {}
        self._port_stems = Names()
        self.inputs = [self._add_port(name, Port(name)) for name in netlist.inputs]
        self.outputs = [self._add_port(name, port) for name, port in netlist.outputs.items()]

    def _add_port(self, name: str, port: Port) -> CPort:
        timing = self.netlist.instances[port.block].timing
        stem = self._port_stems.fresh(name, keep_case=True)
        argument = self.names.fresh(name)
        every_tick = timing.rate == self.tick_rate and not timing.lag
        if not every_tick and timing not in self.counters:
            self.counters[timing] = self.names.fresh(f"{argument}_count")
        return CPort(
            name=name,
            macro=f"{self.macro}_{stem.upper()}",
            argument=argument,
            typedef=f"{self.prefix}_{stem}_t",
            kind=self.netlist.type_of(port),
            timing=timing,
            samples_a_tick=timing.rate / self.tick_rate,
            counter=self.counters.get(timing, "i"),
        )

    @property
    def outputs_differ_in_timing(self) -> bool:
        """Whether a call may write more samples to one output than to another."""
        return len({port.timing for port in self.outputs}) > 1

    @property
    def init_signature(self) -> str:
        return f"void {self.prefix}_init({self.prefix}_state *s)"

    @property
    def process_signature(self) -> str:
        arguments = [
            f"{self.prefix}_state *s",
            *(f"const {port.typedef} *{port.argument}" for port in self.inputs),
            *(f"{port.typedef} *{port.argument}" for port in self.outputs),
            "size_t n",
        ]
        head = f"size_t {self.prefix}_process("
        line = head + ", ".join(arguments) + ")"
        if len(line) < LINE_WIDTH:
            return line
        separator = ",\n" + " " * len(head)
        return head + separator.join(arguments) + ")"

    def _hertz(self, rate: Fraction) -> str:
        return f"{float(self.netlist.rates.fs * rate):.10g}"

    def _port_declarations(self, port: CPort, role: str) -> list[str]:
        kind = port.kind
        facts = [f"{role} {port.name}", f"{self._hertz(port.timing.rate)} Hz"]
        macros = {}
        if isinstance(kind.number, Fixed):
            frac = kind.number.frac
            facts.append(f"value * 2^{frac} in {kind.number.bits} bits")
            macros["FRAC"] = str(frac) if frac >= 0 else f"({frac})"
            macros["BITS"] = str(kind.number.bits)
        if kind.shape:
            facts.append(f"frames of {' x '.join(map(str, kind.shape))}, row by row")
        if kind.complex:
            facts.append("real and imaginary parts in turn")
        macros["SIZE"] = str(port.size)
        macros["LENGTH(n)"] = _most_numbers(port)
        return [
            comment("; ".join(facts)),
            f"typedef {port.type} {port.typedef};",
            *(f"#define {port.macro}_{name} {value}" for name, value in macros.items()),
            "",
        ]

    def _process_comment(self) -> list[str]:
        sentences = [
            f"Run for n sample periods of {self._hertz(self.tick_rate)} Hz, and return how many "
            f"samples were written to {self.outputs[0].argument}."
        ]
        for port in self.inputs:
            if port.samples_a_tick != 1:
                periods = 1 / port.samples_a_tick
                sentences.append(
                    f"{port.argument} is read once in {periods} periods, starting with the first."
                )
        if self.outputs_differ_in_timing:
            sentences.append("The state's fields named ..._written count each output.")
        return paragraphs(
            " ".join(sentences),
            "A port's _SIZE is the numbers in one sample, and its _LENGTH(n) the most numbers that "
            "one call reads or writes. Any split into calls gives the same samples.",
        )

    def header(self, title: list[str], fields: list[str], limbs: int) -> list[str]:
        """Return the lines of the header; `limbs` is 0 unless wide integers are needed."""
        prefix = self.prefix
        guard = f"FLOWDSP_{self.macro}_H"
        lines = [*title, f"#ifndef {guard}", f"#define {guard}", ""]
        lines += ["#include <stddef.h>", "#include <stdint.h>", ""]
        lines += ["#ifdef __cplusplus", 'extern "C" {', "#endif", ""]
        for port in self.inputs:
            lines += self._port_declarations(port, "Input")
        for port in self.outputs:
            lines += self._port_declarations(port, "Output")
        if limbs:
            lines += [
                "/* A two's complement integer of more than 64 bits, its lowest limb first. */",
                f"typedef struct {{ uint32_t limb[{limbs}]; }} {prefix}_wide;",
                "",
            ]
        # Only the source has the short name `wide` for that type.
        fields = [f"{prefix}_{field}" if field.startswith("wide ") else field for field in fields]
        lines += [
            "/* All the memory of one channel. It holds no pointers, so it may be copied. */",
            "typedef struct {",
            *indented(fields or ["char unused; /* C has no empty struct */"]),
            f"}} {prefix}_state;",
            "",
        ]
        lines += ["/* Set a state to time 0. */", f"{self.init_signature};", ""]
        lines += [*self._process_comment(), f"{self.process_signature};", ""]
        lines += ["#ifdef __cplusplus", "}", "#endif", "", "#endif"]
        return lines


def _most_numbers(port: CPort) -> str:
    """Return the C for how many numbers a port may pass in n ticks."""
    samples, ticks = port.samples_a_tick.as_integer_ratio()
    text = "(size_t)(n)"
    if samples > 1:
        text += f" * {samples}"
    if ticks > 1:
        text = f"({text} + {ticks - 1}) / {ticks}"
    if port.size > 1:
        text += f" * {port.size}"
    return f"({text})"
