"""Inferring the type of every signal, by running each equation on symbols."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from flowdsp import limits
from flowdsp.errors import FlowError, located
from flowdsp.graph_walks import components
from flowdsp.ir import arithmetic, frames, ops
from flowdsp.ir.formats import Format, quantize
from flowdsp.ir.nodes import walk
from flowdsp.ir.types import REAL, SINGLE, Fixed, SignalType, common
from flowdsp.ir.values import Value, value
from flowdsp.model.netlist import Input, Instance
from flowdsp.model.tracing import Trace, symbol, trace

#: The type of a signal in a loop before anything is known of it: an exact zero.
_NOTHING = SignalType(Fixed(0, 0, 0))
#: A loop whose words still grow after this many rounds has no format to bound it.
_ROUNDS = 8


def join(a: SignalType, b: SignalType) -> SignalType:
    shape = a.shape if a.shape == b.shape else frames.common_shape(a.shape, b.shape)
    return SignalType(common(a.number, b.number), a.complex or b.complex, shape)


def infer_types(instances: Mapping[str, Instance]) -> list[list[Instance]]:
    """Give each instance its taps and types, and return the loops and lone blocks in order."""
    found = _with_taps(instances)
    for members in found:
        _infer_together(members, instances)
    return found


def infer_known_types(instances: Mapping[str, Instance], guess: bool) -> FlowError | None:
    """Type what can be typed while some sources are missing; the rest is left without types.

    With `guess` one typed input is enough, as it must be in a loop through a missing block.
    Returns the first error that was met.
    """
    failure = None
    for members in _with_taps(instances):
        names = {instance.name for instance in members}
        outer = {s.block for instance in members for s in instance.sources} - names
        typed = [bool(name and instances[name].types) for name in outer]
        if all(typed) or (guess and (any(typed) or np.ndim(members[0].block.past(0)))):
            try:
                _infer_together(members, instances)
            except FlowError as error:
                failure = failure or error
    return failure


def _infer_together(members: list[Instance], instances: Mapping[str, Instance]) -> None:
    if members[0].block.in_loop:
        _settle_loop(members, instances)
    else:
        _infer(members[0], instances)


def _with_taps(instances: Mapping[str, Instance]) -> list[list[Instance]]:
    def sources(instance: Instance) -> list[Instance]:
        return [instances[s.block] for s in instance.sources if s.block]

    found = components(instances.values(), sources)
    for members in found:
        looped = len(members) > 1 or members[0] in sources(members[0])
        for instance in members:
            instance.block.in_loop = looped
            instance.types, instance.floats, instance.held = [], False, False
        _find_staircases(members, sources)
        for instance in members:
            with located(instance.name, instance.spec.origin):
                ports = range(len(instance.sources))
                instance.taps = [instance.block.tap(port).reduced() for port in ports]
    return found


def _find_staircases(
    members: list[Instance], sources: Callable[[Instance], list[Instance]]
) -> None:
    analog = [i for i in members if i.clock.analog or i.block.clock.analog]
    for _ in analog:
        before = [instance.held for instance in analog]
        for instance in analog:
            instance.block.held = all(source.held for source in sources(instance))
            instance.held = instance.clock.analog and instance.block.holds()
        if before == [instance.held for instance in analog]:
            break
    for instance in analog:
        instance.block.held = all(source.held for source in sources(instance))


def _settle_loop(members: list[Instance], instances: Mapping[str, Instance]) -> None:
    """Infer types round a loop until they stay as they are."""

    def same_instant(instance: Instance) -> list[Instance]:
        pairs = zip(instance.sources, instance.taps, strict=True)
        return [instances[s.block] for s, tap in pairs if s.block and tap.offset >= 0]

    def delayed(instance: Instance) -> list[Instance]:
        return [
            instances[s.block] for s in instance.sources if s.block and not same_instant(instance)
        ]

    # Delay lines come in their own order, so that a type runs down one in a single round.
    order = [i for found in components(members, same_instant) for i in found]
    lines = [i for found in components((i for i in order if delayed(i)), delayed) for i in found]
    order = lines + [i for i in order if not delayed(i)]
    failure: FlowError | None = None
    for count in range(4 * _ROUNDS + len(lines)):
        changed, failure = [], None
        for instance in order:
            before = instance.types
            try:
                _infer(instance, instances)
            except FlowError as error:
                # A frame may still look like a scalar, or a word may be growing without end.
                failure = failure or error
            if instance.types != before:
                changed.append((instance, before))
        idle = [i for i in members if i.types and i.types[0].number == _NOTHING.number]
        growing = [i for i, before in changed if before and before[0].number != i.types[0].number]
        if failure and "grown" in failure.problem:
            growing = members
        elif count < _ROUNDS:
            growing = []
        widened = [
            i for i in (growing if changed or growing else idle) if _remembers(i) and not i.floats
        ]
        for instance in widened:
            instance.floats = True
        if not (changed or widened):
            break
    else:
        failure = failure or FlowError(
            "the frames in its loop keep changing shape",
            "Make what comes round the loop as large as what went in.",
            members[0].name,
            members[0].spec.origin,
        )
    if failure:
        raise failure


def _remembers(instance: Instance) -> bool:
    return bool(instance.start) or any(tap.depth for tap in instance.taps)


def _infer(instance: Instance, instances: Mapping[str, Instance]) -> None:
    if isinstance(instance.block, Input):
        instance.types, instance.feedthrough = [instance.block.type], [frozenset()]
        return
    with located(instance.name, instance.spec.origin):
        instance.input_types, instance.pasts = [], []
        for port, (source, tap) in enumerate(zip(instance.sources, instance.taps, strict=True)):
            known = instances[source.block].types if source.block else []
            kind, past = known[source.output] if known else _NOTHING, None
            if tap.depth:
                kind, past = _past(instance.block.past(port), tap.depth, kind)
            instance.input_types.append(kind)
            instance.pasts.append(past)
        traced = _trace_with_state(instance)
        outputs = traced.outcome.outputs
        if len(outputs) != len(instance.block.outputs):
            raise FlowError(
                f"its equation gives {len(outputs)} values, not {len(instance.block.outputs)}",
                "Return one value for each output.",
            )
        for y in outputs:
            arithmetic.check_width(y.re.type)
        instance.types = [y.type for y in outputs]
        instance.feedthrough = _feedthrough(traced)


def _past(given: object, depth: int, kind: SignalType) -> tuple[SignalType, Value | None]:
    """Return the type that holds an input and its past, and that past unless it is all 0."""
    if depth * kind.size > limits.DELAY_SAMPLES:
        raise FlowError(
            f"it would have to remember {depth * kind.size} values",
            f"The limit is {limits.DELAY_SAMPLES}; shorten it, or lower its rate.",
        )
    if type(given) is int and not given:
        return kind, None
    listed = np.asarray(given)
    if listed.ndim and len(listed) > depth:
        raise FlowError(
            f"it has {len(listed)} initial values but a length of {depth}",
            "Give one for each sample of delay, newest first; a frame goes in a list of its own.",
        )
    past = value(listed if listed.ndim else listed[None])
    number = kind.number
    if (
        isinstance(number, Fixed)
        and number.frac > 0
        and np.all(abs(listed) * 2.0**number.frac <= -number.low)
    ):
        past = past.each(lambda part: quantize(part, Format(min(number.bits, 64), number.frac))[0])
    elif number == SINGLE:
        past = past.each(arithmetic.cast, SINGLE)
    else:
        past = ops.like(past.numbers(), symbol(kind))
    kind = join(kind, past.type._replace(shape=past.shape[1:]))
    if not listed.any() and not np.signbit(listed.real).any():
        return kind, None
    past = past.reshape(len(past), *(1,) * (len(kind.shape) + 1 - len(past.shape)), *past.shape[1:])
    return kind, past.to(kind._replace(shape=(len(past) if listed.ndim else depth, *kind.shape)))


def _trace_with_state(instance: Instance) -> Trace:
    """Widen the state variables until each holds whatever the equation puts in it."""
    instance.start = {name: value(first) for name, first in instance.block.state.items()}
    for count in range(2 * _ROUNDS):
        traced = trace(instance)
        changed = False
        for name, new in traced.outcome.state.items():
            start = instance.start[name]
            wanted = join(start.type, new.type)
            if isinstance(wanted.number, Fixed) and (count >= _ROUNDS or wanted.number.bits > 256):
                wanted = wanted._replace(number=REAL) if wanted != start.type else wanted
            changed |= wanted != start.type
            instance.start[name] = start.to(wanted)
        if not changed:
            return traced
    raise FlowError("its state keeps changing shape", "Give each state variable a fixed shape.")


def _feedthrough(traced: Trace) -> list[frozenset[int]]:
    outputs: Sequence[Value] = traced.outcome.outputs
    if not traced.state and len(outputs) == 1:
        return [frozenset(range(len(traced.inputs)))]
    reached = [set(walk(y.parts)) for y in outputs]
    return [
        frozenset(port for port, x in enumerate(traced.inputs) if not used.isdisjoint(x.parts))
        for used in reached
    ]
