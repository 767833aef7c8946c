"""From a signal-flow graph to the text of its equations, which `fd.equations` reads back.

::

    w[n] = x[n] + 0.5*w[n-1]
    y[n] = 0.2*w[n] + 0.4*w[n-1]

Each adder has an equation, and gains and delays become the terms of those.
"""

from __future__ import annotations

import keyword
import re
from collections import Counter

from flowdsp import limits
from flowdsp.analysis.linear import flow_graph
from flowdsp.analysis.linear.flow_graph import SOURCE, FlowVertex, Network, Term
from flowdsp.errors import FormulaPlace
from flowdsp.model.expression_functions import FUNCTIONS
from flowdsp.model.expressions import CONSTANTS
from flowdsp.model.netlist import Netlist, is_invented

_LINE_WIDTH = 96
_LONGEST_NAME = 40
#: Names that mean something else in a formula. With ``[n]`` after it, e is an ordinary signal.
_RESERVED = {*keyword.kwlist, *FUNCTIONS, *CONSTANTS, "n", "t", "fs"} - {"e"}
#: The names of adders that are only steps of a longer sum.
_STEP_OF_SUM = re.compile(r"(.*[/:_])?(add|sum)[0-9]+")


def equation_text(
    netlist: Netlist, network: Network, output: FlowVertex, source_name: str, output_name: str
) -> str:
    """Return the equations of a pruned network, with that of the output last."""
    names = _SafeNames()
    called = {SOURCE: names.take(source_name), output: names.take(output_name)}
    named = {vertex for vertex in network if _is_formula(netlist, vertex)} | {output}
    sums, _ = flow_graph.condensed(network, keep=named)
    _merge_steps_of_sums(sums, named)
    del sums[SOURCE]
    sums[output] = sums.pop(output, [Term(SOURCE, 0.0)])  # it is missing if no path is left
    for vertex in sums:
        if vertex not in called:
            called[vertex] = names.take(_wanted_name(netlist, vertex))
    lines = []
    for vertex, terms in sums.items():
        written = [_signed_term(term, called[term.vertex]) for term in terms]
        lines += _equations(called[vertex], written, names)
    return "\n".join(lines)


class _SafeNames:
    """Hands out names that a formula can hold, each only once."""

    def __init__(self) -> None:
        self.taken = set(_RESERVED)
        self.counts: Counter[str] = Counter()

    def take(self, wanted: str) -> str:
        stem = "_".join(re.findall(r"[A-Za-z0-9]+", wanted))[-_LONGEST_NAME:]
        if not stem[:1].isalpha():
            stem = f"s{stem}"
        name = stem
        while name in self.taken:
            self.counts[stem] += 1
            name = f"{stem}_{self.counts[stem]}"
        self.taken.add(name)
        return name


def _is_formula(netlist: Netlist, vertex: FlowVertex) -> bool:
    """Return whether a signal was defined by an equation, which it then keeps."""
    if vertex == SOURCE or is_invented(vertex.block):
        return False
    return isinstance(netlist.instances[vertex.block].spec.origin, FormulaPlace)


def _wanted_name(netlist: Netlist, vertex: FlowVertex) -> str:
    instance = netlist.instances[vertex.block]
    if isinstance(vertex.output, str):
        name = f"{vertex.block} {vertex.output}"
        size = instance.start[vertex.output].size
    else:
        name = instance.signal(vertex.output)
        size = instance.types[vertex.output].size
    name = re.sub(r":[^/.]*", " part", name)  # for an invented name
    if size > 1:
        name += f" {vertex.element}"
    return f"{name} conj" if vertex.conjugate else name


def _merge_steps_of_sums(sums: Network, named: set[FlowVertex]) -> None:
    """Put the terms of each adder that only feeds the next into that one's equation."""
    uses = Counter(term.vertex for terms in sums.values() for term in terms)

    def is_step(term: Term) -> bool:
        is_plain = term.lag == 0 and term.gain in (1, -1) and uses[term.vertex] == 1
        is_nameless = term.vertex not in named and _STEP_OF_SUM.fullmatch(term.vertex.block)
        return is_plain and bool(is_nameless)

    steps = {term.vertex for terms in sums.values() for term in terms if is_step(term)}
    for vertex in [vertex for vertex in sums if vertex not in steps]:
        merged = []
        waiting = sums[vertex][::-1]
        while waiting:
            term = waiting.pop()
            if term.vertex in steps:
                inner = reversed(sums.pop(term.vertex))
                waiting += [each._replace(gain=each.gain * term.gain) for each in inner]
            else:
                merged.append(term)
        sums[vertex] = merged


def _signed_term(term: Term, name: str) -> str:
    """Return a text such as ``- 0.5*y[n-1]``, with every digit of the gain."""
    sample = f"{name}[n-{term.lag}]" if term.lag else f"{name}[n]"
    gain = complex(term.gain)
    if gain.imag:
        return f"+ ({gain.real!r}{gain.imag:+}j)*{sample}"
    sign = "-" if gain.real < 0 else "+"
    size = repr(abs(gain.real)).removesuffix(".0")
    return f"{sign} {sample}" if size == "1" else f"{sign} {size}*{sample}"


def _equations(name: str, terms: list[str], names: _SafeNames) -> list[str]:
    """Return the equation of a sum, after those of its beginnings if it is too long for one."""
    equations = []
    held: list[str] = []
    length = 0
    for term in terms:
        if length + len(term) >= limits.EXPRESSION_CHARACTERS:
            beginning = names.take(f"{name} part")
            equations.append(_wrapped(beginning, held))
            held = [f"+ {beginning}[n]"]
            length = len(held[0]) + 1
        held.append(term)
        length += len(term) + 1
    return [*equations, _wrapped(name, held)]


def _wrapped(name: str, terms: list[str]) -> str:
    """Write one equation. A line that starts with a sign goes on from the one before."""
    first = terms[0].removeprefix("+ ").replace("- ", "-")
    lines = [f"{name}[n] = {first}"]
    for term in terms[1:]:
        if len(lines[-1]) + len(term) < _LINE_WIDTH:
            lines[-1] += f" {term}"
        else:
            lines.append(f"    {term}")
    return "\n".join(lines)
