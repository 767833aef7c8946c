"""From one block's traced equation to built-in blocks that compute the same.

A constant factor becomes a gain, any other constant a `constant` block, and a state variable a
delay. It makes no difference whether a constant is a parameter, is worked out from parameters, or
is written in the equation. For a block called `y`::

    now.last = 0.1 * x + pole * now.last      y/gain1 = gain(x, 0.1)
    return now.last                           y/gain2 = gain(y/last, pole)
                                              y       = add(y/gain1, y/gain2)
                                              y/last  = delay(y)
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from flowdsp.fixed.block_roles import nodes_of
from flowdsp.ir.elementary.catalogue import SINGLE_SUFFIX
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import DIRECT
from flowdsp.ir.types import Fixed, Float, Shape
from flowdsp.ir.values import Value
from flowdsp.model import registry
from flowdsp.model.clocks import Clock
from flowdsp.model.netlist import Instance
from flowdsp.model.specs import Spec
from flowdsp.model.tracing import trace
from flowdsp.model.wires import Ref

#: The operations that one built-in block does on the same operands, with that block's parameters.
_SAME_OPERANDS: dict[Op, tuple[str, dict[str, str]]] = {
    Op.ADD: ("add", {}),
    Op.MUL: ("multiply", {}),
    Op.ABS: ("abs", {}),
    Op.MIN: ("min", {}),
    Op.MAX: ("max", {}),
    Op.SELECT: ("select", {}),
    Op.AND: ("and", {}),
    Op.OR: ("or", {}),
    Op.XOR: ("xor", {}),
    Op.IMOD: ("modulo", {}),
    Op.LT: ("compare", {"test": "<"}),
    Op.LE: ("compare", {"test": "<="}),
    Op.EQ: ("compare", {"test": "=="}),
    Op.NE: ("compare", {"test": "!="}),
    Op.FLOOR: ("round", {"rounding": "floor"}),
    Op.TRUNC: ("round", {"rounding": "toward_zero"}),
    Op.ROUND: ("round", {"rounding": "nearest"}),
    Op.RINT: ("round", {"rounding": "half_even"}),
}
_FOLDS: dict[Op, tuple[str, dict[str, str]]] = {
    Op.ADD: ("sum", {"order": "chain"}),
    Op.MIN: ("smallest", {}),
    Op.MAX: ("largest", {}),
}
_REASONS = {
    Op.DIV: "divides by a signal",
    Op.SQRT: "takes a square root",
    Op.HOST: "calls NumPy",
    Op.FFT: "takes an FFT",
    Op.SCAN: "takes a running sum along a frame",
    Op.RANK: "sorts values",
    Op.INDEX: "uses the sample's number",
    Op.TO_INT: "turns a real value into a word",
    Op.TAKE: "indexes a frame by a signal",
    Op.FOLD: "multiplies the elements of a frame together",
}
#: A `permute` block lists an index for each element, so it is kept to this many.
_MOST_INDICES = 2**16


class CannotWire(Exception):
    """No built-in blocks do an equation's work in integers. The text completes "it ..."."""


@dataclass
class WiredBlock:
    spec: Spec
    inputs: list[Ref]


class EquationWiring:
    """The built-in blocks for one instance. Making it raises `CannotWire` if there are none.

    Args:
        inputs: The signals that enter the instance.
        taken: The names that are in use.

    Attributes:
        blocks: By name. That of the first output has the instance's name.
        outputs: For each output port, the name of the block that gives it.
    """

    def __init__(self, instance: Instance, inputs: list[Ref], taken: set[str]) -> None:
        self.instance = instance
        self.blocks: dict[str, WiredBlock] = {}
        self.outputs: dict[str, str] = {}
        self._taken = taken
        self._made: Counter[str] = Counter()
        self._signals: dict[Node, Ref] = {}

        traced = trace(instance, formatted=False)
        nodes = nodes_of(traced.outcome)
        _check_instance(instance, traced.inputs, set(nodes))
        if traced.outcome.counts:
            raise CannotWire("keeps a count with now.count")
        for symbol, source in zip(traced.inputs, inputs, strict=True):
            self._enter(symbol, source)
        delays = {name: self._delay(name, symbol) for name, symbol in traced.state.items()}
        for node in nodes:
            if node.op not in (Op.SYMBOL, Op.CONST):
                self._signals[node] = self._wire(node)
        for name, delay in delays.items():
            stored = traced.outcome.state[name].to(instance.start[name].type)
            delay.inputs = [self._joined(stored)]
        self._name_outputs([self._joined(y) for y in traced.outcome.outputs])

    def _free_name(self, stem: str) -> str:
        name = f"{self.instance.name}/{stem}"
        while name in self._taken or name in self.blocks:
            name += "_"
        return name

    def _add(self, type: str, *inputs: Ref, stem: str = "", **params: Any) -> Ref:
        self._made[type] += 1
        name = self._free_name(stem or f"{type}{self._made[type]}")
        spec = Spec(type, registry.TYPES[type], params, origin=self.instance.spec.origin)
        self.blocks[name] = WiredBlock(spec, list(inputs))
        return Ref(name)

    def _enter(self, symbol: Value, source: Ref) -> None:
        """Note the signal that a symbol stands for. The IR has a node for each complex part."""
        if symbol.im is None:
            self._signals[symbol.re] = source
        else:
            self._signals[symbol.re] = self._add("real", source)
            self._signals[symbol.im] = self._add("imag", source)

    def _joined(self, value: Value) -> Ref:
        parts = [self._signal(part) for part in value.parts]
        return parts[0] if value.im is None else self._add("complex", *parts)

    def _delay(self, name: str, symbol: Value) -> WiredBlock:
        """Add the delay that holds a state variable; its input is connected later."""
        start = _finite(self.instance.start[name].numbers())
        # A list of initial values has one for each sample of delay, so a frame goes inside one.
        delay = self._add("delay", stem=name, initial=[start] if symbol.shape else start)
        self._enter(symbol, delay)
        return self.blocks[delay.block]

    def _signal(self, node: Node) -> Ref:
        """Return a node's signal. Constants wait until here, since a gain needs no such block."""
        if node not in self._signals:
            self._signals[node] = self._wire(node)
        return self._signals[node]

    def _wire(self, node: Node) -> Ref:
        """Add the blocks for one operation, and return their result."""
        if node.op == Op.CONST:
            return self._constant(node)
        if node.op in (Op.CAST, Op.COPY) or _only_aligns(node) or _is_open_limit(node):
            return self._signal(node.args[0])  # these keep its value, and blocks convert types
        if node.op in (Op.MUL, Op.DIV) and isinstance(node.type, Float):
            first, second = node.args
            if second.op == Op.CONST:
                factor = np.asarray(second.data)
                with np.errstate(all="ignore"):
                    return self._gain(first, factor if node.op == Op.MUL else 1 / factor)
            if first.op == Op.CONST and node.op == Op.MUL:
                return self._gain(second, first.data)
        if node.op in (Op.SUB, Op.NEG):
            *added, subtracted = map(self._signal, node.args)
            return self._add("add", *added, subtracted._replace(sign=-1))
        if node.op in _SAME_OPERANDS:
            type, params = _SAME_OPERANDS[node.op]
            return self._add(type, *map(self._signal, node.args), **params)
        return self._wire_on_frames(node)

    def _constant(self, node: Node) -> Ref:
        if isinstance(node.type, Float):
            return self._add("constant", value=_finite(node.data))
        numbers = Value(node).numbers() if node.type.frac else np.asarray(node.data)
        return self._add("constant", value=numbers.tolist(), exact=True)

    def _gain(self, operand: Node, factor: Any) -> Ref:
        # Without a format, a factor such as 0.5 would make the product of an integer fixed point.
        params = {"value": _finite(factor), "value_format": "float64"}
        return self._add("gain", self._signal(operand), **params)

    def _wire_on_frames(self, node: Node) -> Ref:
        if node.op == Op.FOLD and node.fold_op in _FOLDS:
            type, params = _FOLDS[node.fold_op]
            return self._add(type, self._signal(node.args[0]), axis=[0], **params)
        if node.op == Op.CONCAT:
            return self._add("join", *map(self._signal, node.args), axis=node.axis)
        if node.op == Op.VIEW:
            indices = np.full(node.shape, node.view.offset)
            grids = np.indices(node.shape, sparse=True)
            for grid, stride in zip(grids, node.view.strides, strict=True):
                indices += grid * stride
            return self._elements(node.args[0], indices)
        if node.op == Op.TAKE and node.args[1].op == Op.CONST:
            frame, wanted = node.args
            return self._elements(frame, np.clip(np.array(wanted.data, int), 0, frame.size - 1))
        if node.op == Op.CALL:
            raise CannotWire(f"calls {node.function_name.removesuffix(SINGLE_SUFFIX)}")
        raise CannotWire(_REASONS.get(node.op, "shifts or divides words beside real values"))

    def _flattened(self, node: Node) -> Ref:
        if len(node.shape) == 1:
            return self._signal(node)
        return self._add("reshape", self._signal(node), shape=[-1])

    def _shaped(self, vector: Ref, shape: Shape) -> Ref:
        return vector if len(shape) == 1 else self._add("reshape", vector, shape=list(shape))

    def _elements(self, frame: Node, indices: Any) -> Ref:
        """Return the elements of a flattened frame at an array of indices, in that shape."""
        vector = self._flattened(frame)
        if not np.ndim(indices):
            return self._add("element", vector, index=int(indices))
        order = indices.ravel()
        if np.all(np.diff(order) == 1):
            picked = self._add("slice", vector, start=int(order[0]), stop=int(order[-1]) + 1)
        elif len(order) <= _MOST_INDICES:
            picked = self._add("permute", vector, order=order.tolist())
        else:
            raise CannotWire(f"rearranges more than {_MOST_INDICES} elements")
        return self._shaped(picked, indices.shape)

    def _name_outputs(self, results: list[Ref]) -> None:
        """Give each output a block of its own, in the instance's format and named after it."""
        instance = self.instance
        new_names: dict[str, str] = {}
        for port, result in zip(instance.block.outputs, results, strict=True):
            if instance.block.format:
                result = self._add("quantize", result)
                self.blocks[result.block].spec.format = instance.block.format.spec()
            elif result.block not in self.blocks or result.block in new_names:
                result = self._add("add", result)  # with one input, it passes that on
            self.outputs[port] = self._free_name(port) if self.outputs else instance.name
            new_names[result.block] = self.outputs[port]
        for block in self.blocks.values():
            block.inputs = [
                ref._replace(block=new_names.get(ref.block, ref.block)) for ref in block.inputs
            ]
        self.blocks = {new_names.get(name, name): block for name, block in self.blocks.items()}
        self.blocks[instance.name].spec.label = instance.spec.label
        self.blocks[instance.name].spec.at = instance.spec.at


def _check_instance(instance: Instance, inputs: list[Value], used: set[Node]) -> None:
    if any(tap != DIRECT for tap in instance.taps) or instance.block.signed:
        raise CannotWire("has taps or signs of its own")
    uses_an_input = any(part in used for x in inputs for part in x.parts)
    if instance.clock != Clock() and not uses_an_input:
        raise CannotWire("is a source with a rate of its own")


def _only_aligns(node: Node) -> bool:
    """Return whether a node only appends fraction bits to a word, which keeps its value."""
    if node.op != Op.SHIFT or not isinstance(node.type, Fixed):
        return False
    return 0 <= node.places == node.type.frac - node.args[0].fixed.frac


def _is_open_limit(node: Node) -> bool:
    """Return whether a node limits its first operand at infinity, as a one-sided clip does."""
    if node.op not in (Op.MIN, Op.MAX) or node.args[1].op != Op.CONST or node.args[1].shape:
        return False
    return bool(node.args[1].data == (np.inf if node.op == Op.MIN else -np.inf))


def _finite(numbers: Any) -> Any:
    """Return numbers as a parameter's value."""
    if not np.isfinite(numbers).all():
        raise CannotWire("has an infinite constant")
    return np.asarray(numbers).tolist()
