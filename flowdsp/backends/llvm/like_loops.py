"""The part of a serial kernel that gives each of some like loops a lane.

Each loop's signals lie in buffers of their own, along time. So a square block is loaded from them,
as many samples long as there are lanes, and transposed; its results are transposed back. What is
left of a call, less than a block, goes to the kernel's ordinary loop.
"""

from __future__ import annotations

from flowdsp.backends.llvm.arena import to_bytes
from flowdsp.backends.llvm.builder import element_type
from flowdsp.backends.llvm.elements import ElementKernel
from flowdsp.backends.llvm.kernel import Place
from flowdsp.compiler.like_loops import is_short_delay
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op

#: An operand of the first loop: the place of a statement in it, and that of the operand.
_OperandPlace = tuple[int, int]


class LoopsInLanes:
    """Writes the statements of the first loop, the `model`, on vectors that serve them all.

    Attributes:
        lanes: The loop in each lane. The last is repeated until their number is a power of two.
        registers: For the place of a statement, the variables that hold its past, newest first.
    """

    def __init__(self, kernel: ElementKernel) -> None:
        self.kernel = kernel
        self.b = kernel.b
        self.loops = kernel.stage.like_loops
        self.model = self.loops[0]
        self.size = 1 << (len(self.loops) - 1).bit_length()
        self.lanes = self.loops + self.loops[-1:] * (self.size - len(self.loops))
        self.ops = kernel.ops(self.size)
        self.registers: dict[int, list[str]] = {}
        self.constants: dict[_OperandPlace, str] = {}

    def write_blocks(self) -> str:
        """Write the loop over whole blocks, and return the first sample that it leaves."""
        b, kernel = self.b, self.kernel
        self._load_constants_and_registers()
        end = str(b.add("%begin", b.get(f"and i64 {b.sub('%end', '%begin')}, {-self.size}")))
        with kernel.loop("%begin", end, self.size) as kernel.m:
            signals = self._load_signals()
            steps = [
                self._step({at: rows[k] for at, rows in signals.items()}) for k in range(self.size)
            ]
            self._store_signals(steps)
        self._return_registers()
        return end

    def _kind(self, node: Node) -> str:
        return self.ops.kind(element_type(node.type))

    def _operands(self, at: _OperandPlace) -> list[Node]:
        return [loop[at[0]].args[at[1]] for loop in self.lanes]

    def _load_constants_and_registers(self) -> None:
        b, kernel = self.b, self.kernel
        for place, node in enumerate(self.model):
            for position, arg in enumerate(node.args):
                if arg.op == Op.CONST:
                    values = [each.data for each in self._operands((place, position))]
                    table = Place(kernel.add_constants(to_bytes(values, arg.type)), shared=True)
                    self.constants[place, position] = kernel.load(table, arg.type, 0, 1, self.size)
            if node in kernel.registers:
                item = element_type(node.type)
                self.registers[place] = []
                for same_age in zip(
                    *(kernel.registers[loop[place]] for loop in self.lanes), strict=True
                ):
                    values = [b.load(kernel.ops(1).kind(item), each) for each in same_age]
                    joined = b.join(item, kernel.channels, values)
                    self.registers[place].append(b.variable(self._kind(node), joined))

    def _return_registers(self) -> None:
        b, channels = self.b, self.kernel.channels
        for place, registers in self.registers.items():
            item = element_type(self.model[place].type)
            for age, register in enumerate(registers):
                joined = b.load(self.ops.kind(item), register)
                for lane, loop in enumerate(self.loops):
                    own = list(range(lane * channels, (lane + 1) * channels))
                    value = b.pick(item, self.ops.width, joined, own)
                    b.store(
                        self.kernel.ops(1).kind(item),
                        value,
                        self.kernel.registers[loop[place]][age],
                    )

    def _load_signals(self) -> dict[_OperandPlace, list[str]]:
        """Return, for each operand that lies in a buffer, its vector for each step of the block."""
        kernel = self.kernel
        signals = {}
        for place, node in enumerate(self.model):
            for position, arg in enumerate(node.args):
                if arg.op == Op.CONST or arg in self.model or is_short_delay(arg, self.model):
                    continue
                operands = self._operands((place, position))
                if all(each is arg for each in operands):
                    buffer = kernel.place(arg)
                    rows = [
                        kernel.load(buffer, arg.type, k, 0, self.size) for k in range(self.size)
                    ]
                else:
                    along_time = [
                        kernel.load(kernel.place(each), arg.type, 0, 1, self.size)
                        for each in operands
                    ]
                    rows = self._transposed(along_time, arg)
                signals[place, position] = rows
        return signals

    def _step(self, signals: dict[_OperandPlace, str]) -> list[str]:
        """Write one sample of every loop, and return the value of each statement."""
        values: list[str] = []
        for place, node in enumerate(self.model):
            operands = []
            for position, arg in enumerate(node.args):
                if arg in self.model:
                    value = values[self.model.index(arg)]
                elif is_short_delay(arg, self.model):
                    registers = self.registers[self.model.index(arg.args[0])]
                    value = self.b.load(self._kind(arg), registers[arg.tap.depth - 1])
                else:
                    value = self.constants.get((place, position)) or signals[place, position]
                operands.append((value, arg.type))
            values.append(self.ops.apply(node, operands))
        for place, registers in self.registers.items():
            self.kernel.shift(registers, self._kind(self.model[place]), values[place])
        return values

    def _store_signals(self, steps: list[list[str]]) -> None:
        for place, node in enumerate(self.model):
            kept = [loop[place] in self.kernel.memory.buffers for loop in self.loops]
            if not any(kept):
                continue
            along_time = self._transposed([values[place] for values in steps], node)
            for loop, is_kept, value in zip(self.loops, kept, along_time, strict=False):
                if is_kept:
                    self.b.store(
                        self._kind(node), value, self.kernel.buffer_place(loop[place]).pointer
                    )

    def _transposed(self, rows: list[str], node: Node) -> list[str]:
        """Zip each row with the one half the block below it, as often as it takes."""
        item = element_type(node.type)
        channels, width, half = self.kernel.channels, self.ops.width, self.size // 2
        zipped = [
            row * width + column * channels + channel
            for column in range(self.size)
            for row in (0, 1)
            for channel in range(channels)
        ]
        for _ in range(half.bit_length()):
            rows = [
                self.b.pick(item, width, rows[k], places, rows[k + half])
                for k in range(half)
                for places in (zipped[:width], zipped[width:])
            ]
        return rows
