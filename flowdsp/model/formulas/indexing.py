"""What an index in a formula stands for: a delay, a copy, an element of a frame or a table."""

from __future__ import annotations

import ast
from typing import TYPE_CHECKING, Any

from flowdsp.model.formulas.assembly import Draft
from flowdsp.model.formulas.delay_lines import TapRequest
from flowdsp.model.formulas.syntax import (
    SAMPLE_NUMBER,
    SignedTerm,
    lag_terms,
    literal_number,
    names_in,
)
from flowdsp.model.formulas.vocabulary import Meaning
from flowdsp.model.wires import Ref, Wire

if TYPE_CHECKING:
    from flowdsp.model.formulas.translation import Translator


def subscript(translator: Translator, node: ast.Subscript) -> Ref | Draft | TapRequest:
    whole, index = node.value, node.slice
    terms = None if SAMPLE_NUMBER in translator.variables else lag_terms(index)
    if translator.is_constant(whole):
        return _table(translator, node, terms)
    if terms is not None:
        return _earlier_sample(translator, node, terms)
    _refuse_other_times(translator, index)
    copies = translator.copies_named(whole)
    if copies is not None and _is_fixed_index(translator, index):
        number = translator.whole_number("index", translator.value(index), index)
        if not -len(copies) <= number < len(copies):
            fix = f"Use 0 to {len(copies) - 1}." if copies else "Give its 'for' some values."
            raise translator.formula.error(node, f"there is no copy {number}", fix)
        return copies[number]

    result = translator.translate(whole)
    axis = 0
    for part in index.elts if isinstance(index, ast.Tuple) else [index]:
        frame = Wire(translator.add(result))
        result = _part_of_frame(translator, node, frame, part)
        if axis:
            result.params["axis"] = axis
        if isinstance(part, ast.Slice | ast.List):
            axis += 1  # the other kinds of index remove their axis
    return result


def _earlier_sample(
    translator: Translator, node: ast.Subscript, terms: list[SignedTerm]
) -> Ref | Draft | TapRequest:
    """In ``x[n-1]``, n is time even where the graph defines it, if x proves to be no frame."""
    result = delayed(translator, node, node.value, terms)
    if translator.vocabulary.meaning(SAMPLE_NUMBER) == Meaning.CLOCK:
        return result
    if isinstance(result, Draft):
        result = translator.add(result)
    signal = result.source if isinstance(result, TapRequest) else result
    translator.assembly.graph.indexed_by_own_n[signal] = translator.formula.place(node)
    return result


def _is_fixed_index(translator: Translator, index: ast.expr) -> bool:
    return translator.is_constant(index) and not isinstance(index, ast.Slice | ast.Tuple | ast.List)


def _part_of_frame(translator: Translator, node: ast.expr, frame: Wire, index: ast.expr) -> Draft:
    as_parameter = translator.formula.as_parameter
    if isinstance(index, ast.Slice):
        if not translator.is_constant(index):
            raise translator.formula.error(
                node, "the ends of a slice cannot be signals", "Use numbers or params."
            )
        bounds = {"start": index.lower, "stop": index.upper, "stride": index.step}
        given = {name: as_parameter(bound) for name, bound in bounds.items() if bound is not None}
        return Draft("slice", node, [frame], given)
    if not translator.is_constant(index):
        return Draft("pick", node, [frame, Wire(translator.signal(index))])
    if isinstance(index, ast.List):
        return Draft("permute", node, [frame], {"indices": as_parameter(index)})
    return Draft("element", node, [frame], {"index": as_parameter(index)})


def _refuse_other_times(translator: Translator, index: ast.expr) -> None:
    """Catch ``x[2*n]`` and ``x[-n]``, which mean a change of time and not an element."""
    if translator.vocabulary.meaning(SAMPLE_NUMBER, translator.variables) != Meaning.CLOCK:
        return
    is_cyclic = isinstance(index, ast.BinOp) and isinstance(index.op, ast.Mod)
    if not is_cyclic and any(name.id == SAMPLE_NUMBER for name in names_in(index)):
        fix = "To change the rate, call downsample(x, factor=2) or upsample(x, factor=2)."
        if isinstance(index, ast.Slice):
            fix = "For a frame of the last 4 samples, call tapped_delay(x, taps=4)."
        raise translator.formula.error(index, "an index with n must be n - k", fix)


def _table(translator: Translator, node: ast.Subscript, terms: list[SignedTerm] | None) -> Draft:
    """``h[n - k]`` plays a list, followed by zeros. Any other signal looks an entry up."""
    table = translator.formula.as_parameter(node.value)
    counts_samples = translator.vocabulary.meaning(SAMPLE_NUMBER) == Meaning.CLOCK
    if terms is not None and counts_samples and all(translator.is_constant(t.node) for t in terms):
        return Draft("sequence", node, [], {"values": table, "start": _lag_text(translator, terms)})
    return Draft("lookup", node, translator.wires(node.slice), {"table": table})


def delayed(
    translator: Translator, node: ast.expr, signal: ast.expr, terms: list[SignedTerm]
) -> Ref | Draft | TapRequest:
    """Return an earlier sample of a signal; the terms add up to the delay."""
    for _, term in terms:
        if not translator.is_constant(term):
            raise translator.formula.error(
                term,
                "the length of this delay is a signal",
                "Make a fixed length a param. For one that changes with time, call "
                "variable_delay(x, length, max_length=...).",
            )
    names = {name.id for _, term in terms for name in names_in(term)}
    length = _lag_text(translator, terms)
    if "fs" in names and not translator.assembly.has_one_rate:
        # Here fs is the signal's own rate, which is not known yet, so the delay can join no line.
        with translator.behind_a_delay():
            return Draft("delay", node, translator.wires(signal), {"length": length})
    lag = _lag(translator, node, terms)
    if lag == 0:
        return translator.translate(signal)
    with translator.behind_a_delay():
        source = translator.signal(signal)
    is_literal = all(literal_number(term) is not None for _, term in terms)
    if is_literal or not names.isdisjoint(translator.variables):
        length = lag
    draft = Draft("delay", node, [Wire(source)], {"length": length})
    return TapRequest(source, lag, translator.spec(draft))


def _lag(translator: Translator, node: ast.expr, terms: list[SignedTerm]) -> int:
    """Return the sum of the terms of a delay, in samples."""
    formula = translator.formula
    total: Any = 0
    for sign, term in terms:
        value = translator.value(term)
        if not isinstance(value, int | float):
            raise formula.error(term, "a delay must be one number", "For several, use 'for'.")
        total += sign * value
    lag = translator.whole_number("delay", total, node)
    if lag < 0:
        raise formula.error(
            node,
            "this is a future sample",
            f"Use only present and past ones: delay every term by {-lag}.",
        )
    return lag


def _lag_text(translator: Translator, terms: list[SignedTerm]) -> str | int:
    """Return the sum of some terms as an expression."""
    if not terms:
        return 0
    if len(terms) == 1 and terms[0].sign > 0:
        return translator.formula.text_of(terms[0].node)
    pieces = [
        f"{'+' if sign > 0 else '-'} ({translator.formula.text_of(term)})" for sign, term in terms
    ]
    return " ".join(pieces).removeprefix("+ ")
