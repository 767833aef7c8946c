"""`for`: from its lists to the values of its variables in each copy."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Mapping
from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.errors import FlowError, brief
from flowdsp.model import expressions
from flowdsp.model.formulas.vocabulary import Meaning, Vocabulary
from flowdsp.model.specs import Spec


def variables_of_copies(
    spec: Spec, names: Mapping[str, Any], vocabulary: Vocabulary
) -> list[dict[str, Any]]:
    """Return, for each copy that a block's `for` makes, the value of each variable."""
    assert spec.repetition
    # A signal that is called e or pi hides the constant, and so stays a name in a list.
    hidden = {
        name: name for name in expressions.CONSTANTS if vocabulary.meaning(name) == Meaning.SIGNAL
    }
    params: Any = names
    lists = {
        variable: _values(variable, written, ChainMap(hidden, params))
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
        raise too_many_blocks()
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


def too_many_blocks() -> FlowError:
    return FlowError(
        f"the graph expands to more than {limits.BLOCKS} blocks",
        "Make it smaller, or use fewer copies.",
    )
