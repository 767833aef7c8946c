"""`for`: from its lists to the values of its variables in each copy, within the limit on blocks."""

from __future__ import annotations

import contextlib
from collections import ChainMap
from collections.abc import Mapping
from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.errors import FlowError, brief
from flowdsp.model import expressions
from flowdsp.model.graph import Graph
from flowdsp.model.scopes import unchecked_scope
from flowdsp.model.specs import Spec


def variables_of_copies(spec: Spec, names: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return, for each copy that a block's `for` makes, the value of each variable."""
    assert spec.repetition
    lists = {
        variable: _values(variable, written, names)
        for variable, written in spec.repetition.lists.items()
    }
    lengths = {len(values) for values in lists.values()}
    if len(lengths) > 1:
        told = " and ".join(f"'{name}' has {len(values)}" for name, values in lists.items())
        raise FlowError(
            f"the lists in 'for' differ in length: {told}",
            "They go in step, so give each the same number of values.",
        )
    if lengths.pop() > limits.BLOCKS:
        raise _too_many_blocks()
    rows = zip(*map(expressions.plain, lists.values()), strict=True)
    return [dict(zip(lists, row, strict=True)) for row in rows]


def _values(variable: str, written: Any, names: Mapping[str, Any]) -> Any:
    values = expressions.resolve(written, names, strict=isinstance(written, str))
    if isinstance(values, list) or (isinstance(values, np.ndarray) and values.ndim):
        return values
    fix = "Give it one, such as [100, 200] or a param that holds one."
    if isinstance(values, int):
        fix = f"For that many copies, write range({written})."
    raise FlowError(f"'{variable}' in 'for' must be a list, not {brief(values)}", fix)


def _too_many_blocks() -> FlowError:
    return FlowError(
        f"the graph expands to more than {limits.BLOCKS} blocks", "Make fewer copies with 'for'."
    )


def check_size(graph: Graph, names: Mapping[str, Any]) -> None:
    """Refuse a graph whose copies, and theirs, would be too many, before any is made."""
    _BlockCounter(names["fs"]).count(graph, names, 0)


class _BlockCounter:
    """Counts the blocks of a nest of graphs, taking a formula or a generator as only one."""

    def __init__(self, fs: float) -> None:
        self.fs = fs
        #: The sizes of the graphs that have no `for` at any depth, and so one size only.
        self.fixed_sizes: dict[Graph, int] = {}

    def count(self, graph: Graph, names: Mapping[str, Any], depth: int) -> int:
        total = 0
        is_fixed = True
        for name, spec in graph.blocks.items():
            copies: list[dict[str, Any]] = [{}]
            if spec.repetition:
                is_fixed = False
                # The wiring reports a wrong list, since it knows the block's true rate and sizes.
                with contextlib.suppress(FlowError):
                    copies = variables_of_copies(spec, names)
            for variables in copies:
                total += self._count_block(spec, variables, names, depth)
                if total > limits.BLOCKS and not is_fixed:
                    error = _too_many_blocks()
                    error.block, error.origin = name, spec.origin
                    raise error
            if isinstance(spec.definition, Graph) and spec.definition not in self.fixed_sizes:
                is_fixed = False
        if is_fixed:
            self.fixed_sizes[graph] = total
        return total

    def _count_block(
        self, spec: Spec, variables: dict[str, Any], names: Mapping[str, Any], depth: int
    ) -> int:
        inner = spec.definition
        if not isinstance(inner, Graph) or depth > limits.NESTING:
            return 1
        if inner in self.fixed_sizes:
            return max(self.fixed_sizes[inner], 1)
        try:
            own_names: Any = names
            values = expressions.resolve(spec.params, ChainMap(variables, own_names), strict=False)
        except FlowError:
            return 1
        return max(self.count(inner, unchecked_scope(inner, values, self.fs), depth + 1), 1)
