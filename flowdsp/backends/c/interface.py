"""The ports of exported C, and its header."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from flowdsp.backends.c.expressions import Expression, c_type
from flowdsp.backends.c.names import Names, comment, paragraphs, prefix_for
from flowdsp.backends.c.state import Elements, Index
from flowdsp.backends.c.statements import indented
from flowdsp.ir.taps import Timing
from flowdsp.ir.types import Fixed, SignalType
from flowdsp.model.netlist import Netlist, Port

#: The arguments and the counters of `process`.
_OWN = ("s", "n", "i", "j", "k", "now", "soonest", *(f"j{axis}" for axis in range(64)))


@dataclass
class Pin:
    """An input or an output, as an argument of `process`.

    Attributes:
        stem: Its part of the names of types and macros.
        share: How many samples it has to a tick.
        count: The variable that counts its samples in a call.
    """

    name: str
    stem: str
    argument: str
    typedef: str
    kind: SignalType
    timing: Timing
    share: Fraction
    count: str

    @property
    def type(self) -> str:
        return c_type(self.kind.number)

    @property
    def size(self) -> int:
        """How many numbers make one sample."""
        return self.kind.size * (1 + self.kind.complex)

    def part(self, part: int) -> Elements:
        """Return the real (0) or the imaginary (1) part of the present sample."""
        first = Index(part).plus(Index.named(self.count), self.size)
        return lambda k: Expression(
            f"{self.argument}[{first.plus(k, 1 + self.kind.complex)}]", self.type
        )


class Interface:
    """What a caller sees of a graph."""

    def __init__(self, netlist: Netlist, tick_rate: Fraction, name: str) -> None:
        self.netlist, self.tick_rate = netlist, tick_rate
        self.prefix = prefix = prefix_for(name)
        self.macro = prefix.upper()
        self.names = Names(*_OWN, *(f"{prefix}_{x}" for x in ("state", "init", "process", "wide")))
        stems, counts = Names(reserved=frozenset()), dict[Timing, str]()

        def pin(name: str, port: Port) -> Pin:
            timing, stem = netlist.instances[port.block].timing, stems.fresh(name, keep_case=True)
            argument, kind = self.names.fresh(name), netlist.type_of(port)
            if timing not in counts:
                every_tick = timing.rate == tick_rate and not timing.lag
                counts[timing] = "i" if every_tick else self.names.fresh(f"{argument}_count")
            share = timing.rate / tick_rate
            return Pin(
                name, stem, argument, f"{prefix}_{stem}_t", kind, timing, share, counts[timing]
            )

        self.inputs = [pin(name, Port(name)) for name in netlist.inputs]
        self.outputs = [pin(name, port) for name, port in netlist.outputs.items()]
        self.counts = {timing: count for timing, count in counts.items() if count != "i"}

    @property
    def uneven(self) -> bool:
        """Whether a call may write more samples to one output than to another."""
        return len({pin.timing for pin in self.outputs}) > 1

    @property
    def signature(self) -> str:
        arguments = [
            f"{self.prefix}_state *s",
            *(f"const {pin.typedef} *{pin.argument}" for pin in self.inputs),
            *(f"{pin.typedef} *{pin.argument}" for pin in self.outputs),
            "size_t n",
        ]
        head = f"size_t {self.prefix}_process("
        line = f"{head}{', '.join(arguments)})"
        return line if len(line) < 100 else head + f",\n{' ' * len(head)}".join(arguments) + ")"

    def _hertz(self, rate: Fraction) -> str:
        return f"{float(self.netlist.rates.fs * rate):.10g}"

    def _declared(self, pin: Pin, role: str) -> list[str]:
        kind, macro = pin.kind, f"{self.macro}_{pin.stem.upper()}"
        facts = [f"{role} {pin.name}", f"{self._hertz(pin.timing.rate)} Hz"]
        macros = []
        if isinstance(kind.number, Fixed):
            facts.append(f"value * 2^{kind.number.frac} in {kind.number.bits} bits")
            frac = kind.number.frac
            macros += [f"FRAC {frac if frac >= 0 else f'({frac})'}", f"BITS {kind.number.bits}"]
        if kind.shape:
            facts.append(f"frames of {' x '.join(map(str, kind.shape))}, row by row")
        if kind.complex:
            facts.append("real and imaginary parts in turn")
        top, bottom = pin.share.as_integer_ratio()
        most = "(size_t)(n)" + f" * {top}" * (top > 1)
        most = f"({most} + {bottom - 1}) / {bottom}" if bottom > 1 else most
        macros += [f"SIZE {pin.size}", f"LENGTH(n) ({most}{f' * {pin.size}' * (pin.size > 1)})"]
        return [
            comment("; ".join(facts)),
            f"typedef {pin.type} {pin.typedef};",
            *(f"#define {macro}_{text}" for text in macros),
            "",
        ]

    def _manual(self) -> list[str]:
        slower = [
            f"{pin.argument} is read once in {1 / pin.share} periods, starting with the first."
            for pin in self.inputs
            if pin.share != 1
        ]
        counted = ["The state's fields named ..._written count each output."] * self.uneven
        return paragraphs(
            f"Run for n sample periods of {self._hertz(self.tick_rate)} Hz, and return how many "
            f"samples were written to {self.outputs[0].argument}. {' '.join(slower + counted)}",
            "A port's _SIZE is the numbers in one sample, and its _LENGTH(n) the most numbers that "
            "one call reads or writes. Any split into calls gives the same samples.",
        )

    def header(self, title: list[str], fields: list[str], limbs: int) -> list[str]:
        """Return the lines of the header; `limbs` is 0 unless wide integers are needed."""
        prefix, guard = self.prefix, f"FLOWDSP_{self.macro}_H"
        wide = [
            "/* A two's complement integer of more than 64 bits, its lowest limb first. */",
            f"typedef struct {{ uint32_t limb[{limbs}]; }} {prefix}_wide;",
            "",
        ]
        fields = [f"{prefix}_{f}" if f.startswith("wide ") else f for f in fields]
        return [
            *title,
            *(f"#ifndef {guard}", f"#define {guard}", ""),
            *("#include <stddef.h>", "#include <stdint.h>", ""),
            *("#ifdef __cplusplus", 'extern "C" {', "#endif", ""),
            *(line for pin in self.inputs for line in self._declared(pin, "Input")),
            *(line for pin in self.outputs for line in self._declared(pin, "Output")),
            *(wide if limbs else []),
            "/* All the memory of one channel. It holds no pointers, so it may be copied. */",
            "typedef struct {",
            *indented(fields or ["char unused; /* C has no empty struct */"]),
            *(f"}} {prefix}_state;", ""),
            *("/* Set a state to time 0. */", f"void {prefix}_init({prefix}_state *s);", ""),
            *(*self._manual(), f"{self.signature};", ""),
            *("#ifdef __cplusplus", "}", "#endif", "", "#endif"),
        ]
