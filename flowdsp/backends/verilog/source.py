"""Putting a module together: a circuit goes in, and the lines of its file come out."""

from __future__ import annotations

import heapq
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterable

from flowdsp.backends.names import Names, identifier
from flowdsp.backends.verilog.circuit import Circuit
from flowdsp.backends.verilog.expressions import Expressions, joined, literal, needing_names, vector
from flowdsp.backends.verilog.names import RESERVED, quoted
from flowdsp.backends.verilog.streams import ENDINGS, Stream
from flowdsp.backends.verilog.words import CLOCKED, Part, Table, Word, address_width, width_of

_LINE_WIDTH = 100
_ENTRIES_A_LINE = 2


def indented(lines: Iterable[str]) -> list[str]:
    return [f"    {line}" if line else "" for line in lines]


def _wrapped(line: str) -> list[str]:
    if len(line) <= _LINE_WIDTH or line.lstrip().startswith("//"):
        return [line]
    indent = " " * (len(line) - len(line.lstrip()) + 4)
    # No name holds a #, so that can stand for a space within a short concatenation.
    protected = re.sub(r"\{[^ ]*(, [^ ]*){1,2}\}", lambda match: match[0].replace(" ", "#"), line)
    parts = textwrap.wrap(
        protected,
        _LINE_WIDTH,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [part.replace("#", " ") for part in parts]


def _by_block(words: list[Word], blocks: list[str]) -> list[Word]:
    """Order words as their blocks are, as far as each can still follow its operands."""
    words = sorted(words, key=lambda word: word.serial)
    block_places = {block: place for place, block in enumerate(["", *blocks])}
    ranks = {word: (block_places[word.block], place) for place, word in enumerate(words)}
    users: dict[Word, list[Word]] = defaultdict(list)
    awaited = {}
    for word in words:
        operands = [] if word.part in CLOCKED else word.args
        needed = {arg for arg in operands if arg.part not in CLOCKED and arg.value is None}
        awaited[word] = len(needed)
        for arg in needed:
            users[arg].append(word)
    ready = sorted(ranks[word] for word in words if not awaited[word])
    order = []
    while ready:
        order.append(words[heapq.heappop(ready)[1]])
        for user in users[order[-1]]:
            awaited[user] -= 1
            if not awaited[user]:
                heapq.heappush(ready, ranks[user])
    return order


def render(circuit: Circuit, name: str) -> list[str]:
    """Return the lines of the module `name`."""
    lines = [f"// Module {name}. Written by flowdsp; change the graph and export it again."]
    paragraphs = [
        quoted(circuit.netlist.graph.description or ""),
        [f"// {stream.description()}" for stream in circuit.streams],
        [f"// {line}" for line in circuit.costs().lines()],
    ]
    for paragraph in filter(None, paragraphs):
        lines += ["//", *paragraph]
    ports = [f"input  wire {'':8} clk", f"input  wire {'':8} rst"]
    ports += [port for stream in circuit.streams for port in stream.ports()]
    lines += ["", "`default_nettype none", "", f"module {name} ("]
    lines += indented([*(f"{port}," for port in ports[:-1]), ports[-1]])
    lines.append(");")
    for section in filter(None, _Body(circuit, name).sections()):
        lines += ["", *(part for line in indented(section) for part in _wrapped(line))]
    return [*lines, "", "endmodule", "", "`default_nettype wire"]


class _Body:
    def __init__(self, circuit: Circuit, module: str) -> None:
        self.circuit = circuit
        taken = [f"{stream.stem}_{ending}" for stream in circuit.streams for ending in ENDINGS]
        scope = Names(module, *taken, reserved=RESERVED)
        needed = set(needing_names(circuit.words, circuit.roots))
        in_order = _by_block(circuit.words, list(circuit.netlist.instances))
        declared = [word for word in in_order if word in needed]
        # The flags of the streams are declared with those, and blocks have first choice of a name.
        flags = {
            word: word.detail for word in declared if word.part == Part.GIVEN and not word.name
        }
        self.declared = [word for word in declared if word not in flags]
        self.names = flags | {
            word: scope.fresh(word.name or f"{word.block or 'control'}_{word.part}", keep_case=True)
            for word in sorted(self.declared, key=lambda word: not word.name)
        }
        self.rams = {
            word: scope.fresh(f"{word.name.removesuffix('_stored')}_ram", keep_case=True)
            for word in self.declared
            if word.part == Part.RAM
        }
        self.roms = {table: scope.fresh(table.name, keep_case=True) for table in circuit.roms}
        self.write = Expressions(self.names)

    def sections(self) -> list[list[str]]:
        streams = self.circuit.streams
        clocked = [word for word in self.declared if word.part in CLOCKED]
        state = [line for stream in streams for line in stream.registers()]
        state += [f"reg {vector(word)}{self.names[word]};" for word in clocked]
        return [
            ["// Registers", *state],
            *(self._rom(table, name) for table, name in self.roms.items()),
            *self._wires(),
            *self._registers([word for word in clocked if word.part == Part.REGISTER]),
            *(self._ram(word, name) for word, name in self.rams.items()),
            *map(self._handshake, streams),
            self._unused(),
        ]

    def _wires(self) -> list[list[str]]:
        """Return the logic without memory, as a paragraph for each run of one block."""
        paragraphs: list[list[str]] = []
        block = None
        for word in self.declared:
            if word.part in CLOCKED:
                continue
            if word.block != block:
                block = word.block
                paragraphs.append([self._heading(block)])
            paragraphs[-1] += self._wire(word)
        return paragraphs

    def _heading(self, block: str) -> str:
        if not block:
            return (
                "// Control: all state moves on at a step, when the streams that are due allow it."
            )
        kind = self.circuit.netlist.instances[block].spec.type
        return f"// Block {identifier(block, 'v')}: {identifier(kind, 'v')}"

    def _wire(self, word: Word) -> list[str]:
        if word.part == Part.GIVEN:
            value = word.detail
        elif word.part == Part.LOOKUP and word.detail in self.roms:
            value = self._rom_entry(word)
        elif word.part in (Part.LOOKUP, Part.CHOICE):
            return self._case(word)
        else:
            value = self.write.computed(word).code
        return [f"wire {vector(word)}{self.names[word]} = {value};"]

    def _case(self, word: Word) -> list[str]:
        index, name = word.args[0], self.names[word]
        places = range(index.range.low, index.range.high + 1)
        if word.part == Part.LOOKUP:
            values = [literal(word.detail.values[place], word.width) for place in places]
        else:
            values = [self.write.bits(choice, word.width) for choice in word.args[1:]]
        labels = [*(literal(place, index.width).code for place in places[:-1]), "default"]
        arms = [f"{at}: {name} = {value.code};" for at, value in zip(labels, values, strict=True)]
        return [
            f"reg {vector(word)}{name};",
            f"always @* case ({self.write.bits(index).code})",
            *indented(arms),
            "endcase",
        ]

    def _rom_entry(self, word: Word) -> str:
        table = word.detail
        address = self.write.bits(word.args[0], address_width(len(table.values)))
        entry = f"{self.roms[table]}[{address.code}]"
        return entry if word.width == width_of(table.range) else f"{entry}[{word.width - 1}:0]"

    def _rom(self, table: Table, name: str) -> list[str]:
        width = width_of(table.range)
        entries = [
            f"{name}[{place}] = {literal(value, width).code};"
            for place, value in enumerate(table.values)
        ]
        starts = range(0, len(entries), _ENTRIES_A_LINE)
        return [
            f"reg [{width - 1}:0] {name} [0:{len(entries) - 1}];",
            "initial begin",
            *indented(" ".join(entries[start : start + _ENTRIES_A_LINE]) for start in starts),
            "end",
        ]

    def _when(self, enable: Word) -> str:
        return "" if enable.value == 1 else f"if ({self.write.bits(enable, 1).code}) "

    def _registers(self, registers: list[Word]) -> list[list[str]]:
        """Return a process for each set of registers that share their enable and their reset."""
        groups: dict[tuple[Word, bool], list[Word]] = defaultdict(list)
        for word in registers:
            groups[word.args[1], word.detail is not None].append(word)
        processes = []
        for (enable, has_reset), words in groups.items():
            updates = [self._update(word) for word in words]
            body = [f"{self._when(enable)}begin", *indented(updates), "end"]
            if has_reset:
                starts = [self._reset(word) for word in words]
                body = ["if (rst) begin", *indented(starts), f"end else {body[0]}", *body[1:]]
            processes.append([f"always @(posedge clk) {body[0]}", *body[1:]])
        return processes

    def _update(self, register: Word) -> str:
        low = register.lowest_bit
        value = self.write.bits(register.args[0], register.width - low, low)
        return f"{self.names[register]} <= {value.code};"

    def _reset(self, register: Word) -> str:
        low = register.lowest_bit
        value = literal(register.detail >> low, register.width - low)
        return f"{self.names[register]} <= {value.code};"

    def _ram(self, word: Word, name: str) -> list[str]:
        read_at, reading, write_at, writing, data = word.args
        width = address_width(word.detail)
        bits = self.write.bits
        accesses = [
            f"{self._when(writing)}{name}[{bits(write_at, width).code}] <= "
            f"{bits(data, word.width).code};",
            f"{self._when(reading)}{self.names[word]} <= {name}[{bits(read_at, width).code}];",
        ]
        return [
            "// No place of this RAM is read at the clock that writes it.",
            f"(* no_rw_check *) reg [{word.width - 1}:0] {name} [0:{word.detail - 1}];",
            "always @(posedge clk) begin",
            *indented(accesses),
            "end",
        ]

    def _handshake(self, stream: Stream) -> list[str]:
        if stream.is_input:
            numbers = stream.numbers()
        else:
            words = self.circuit.numbers[stream.stem]
            numbers = [self.write.bits(word, stream.pitch).code for word in words]
        enable = self.write.bits(self.circuit.enables[stream.stem], 1)
        return stream.handshake(joined(numbers[::-1]).code, str(enable))

    def _unused(self) -> list[str]:
        unread = [bits for stream in self.circuit.streams for bits in stream.unread()]
        unread += self.write.unread()
        if not unread:
            return []
        return [
            "// The bits that the graph drops, as in rounding. Linters know this name.",
            f"wire unused = &{{1'b0, {', '.join(unread)}}};",
        ]
