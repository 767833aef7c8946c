"""Type inference: from linked instances to the number type and the shape of every signal.

Each block's equation is run on symbols of its inputs' types. In a feedback loop that is repeated
until no type changes. If the words in a loop keep growing, no format bounds them, and the blocks
that hold the loop's memory change to floating point.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowdsp import limits
from flowdsp.errors import FlowError, located
from flowdsp.graph_walks import components, is_loop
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
#: A state variable that grows wider than this is taken to grow for ever.
_WIDEST_STATE = 256


def join(a: SignalType, b: SignalType) -> SignalType:
    """Return a type that holds the samples of both."""
    shape = a.shape if a.shape == b.shape else frames.common_shape(a.shape, b.shape)
    return SignalType(common(a.number, b.number), a.complex or b.complex, shape)


def infer_types(instances: Mapping[str, Instance]) -> list[list[Instance]]:
    """Give each instance its taps and types, and return the loops and lone blocks in order."""
    found = _loops_and_lone_blocks(instances)
    firsts: dict[Hashable, Instance] = {}
    for members in found:
        key = _typing_key(members[0], instances)
        if key in firsts:
            _take_types(members[0], firsts[key])
            continue
        _infer_together(members, instances)
        if key is not None:
            firsts[key] = members[0]
    return found


def _typing_key(instance: Instance, instances: Mapping[str, Instance]) -> Hashable | None:
    """Return something that only blocks with the same types share, or None if that is not known."""
    block = instance.block
    if block.in_loop:
        return None
    input_types = [instances[port.block].types[port.output] for port in instance.sources]
    own = block.typing_key(input_types)
    if own is None:
        return None
    return block.type_name, own, block.format, tuple(instance.taps), tuple(input_types)


def _take_types(instance: Instance, alike: Instance) -> None:
    """Share the findings of another block. They are replaced, never changed, by a later round."""
    instance.input_types, instance.types = alike.input_types, alike.types
    instance.pasts, instance.start = alike.pasts, alike.start
    instance.feedthrough = alike.feedthrough


def infer_known_types(instances: Mapping[str, Instance], guess: bool) -> FlowError | None:
    """Type what can be typed while some sources are missing; the rest is left without types.

    With `guess` one typed input is enough, as it must be in a loop through a missing block.
    Returns the first error that was met.
    """
    failure = None
    for members in _loops_and_lone_blocks(instances):
        names = {instance.name for instance in members}
        outer = {s.block for instance in members for s in instance.sources} - names
        typed = [bool(name and instances[name].types) for name in outer]
        if all(typed) or (guess and (any(typed) or _has_initial_frame(members[0]))):
            try:
                _infer_together(members, instances)
            except FlowError as error:
                failure = failure or error
    return failure


def _has_initial_frame(instance: Instance) -> bool:
    return np.ndim(instance.block.past(0)) > 0


def _infer_together(members: list[Instance], instances: Mapping[str, Instance]) -> None:
    if members[0].block.in_loop:
        _settle_loop(members, instances)
    else:
        _infer(members[0], instances)


def _loops_and_lone_blocks(instances: Mapping[str, Instance]) -> list[list[Instance]]:
    """Return the instances in order, after giving each its taps and clearing its types."""

    def sources(instance: Instance) -> list[Instance]:
        return [instances[port.block] for port in instance.sources if port.block]

    feeds = {instance: sources(instance) for instance in instances.values()}
    found = components(feeds, feeds.__getitem__)
    has_analog = any(each.clock.analog or each.block.clock.analog for each in feeds)
    for members in found:
        in_loop = is_loop(members, feeds.__getitem__)
        for instance in members:
            instance.block.in_loop = in_loop
            instance.types = []
            instance.floats = False
            instance.held = False
        if has_analog:
            _find_staircases(members, sources)
        for instance in members:
            with located(instance.name, instance.spec.origin):
                ports = range(len(instance.sources))
                instance.taps = [instance.block.tap(port).reduced() for port in ports]
    return found


def _find_staircases(
    members: list[Instance], sources: Callable[[Instance], list[Instance]]
) -> None:
    """Mark the analog signals that are constant between grid points, as after a hold."""
    analog = [each for each in members if each.clock.analog or each.block.clock.analog]
    for _ in range(len(analog)):  # each round carries the mark at least one block further
        before = [instance.held for instance in analog]
        for instance in analog:
            instance.block.held = all(source.held for source in sources(instance))
            instance.held = instance.clock.analog and instance.block.holds()
        if before == [instance.held for instance in analog]:
            break
    for instance in analog:
        instance.block.held = all(source.held for source in sources(instance))


def _order_in_loop(
    members: list[Instance], instances: Mapping[str, Instance]
) -> tuple[list[Instance], list[Instance]]:
    """Return the delays of a loop and its other blocks, each in the order of the signal.

    With the delays first and in their own order, a type runs down a delay line in one round.
    """

    def sources(instance: Instance) -> list[Instance]:
        return [instances[port.block] for port in instance.sources if port.block]

    def undelayed_sources(instance: Instance) -> list[Instance]:
        pairs = zip(instance.sources, instance.taps, strict=True)
        return [instances[port.block] for port, tap in pairs if port.block and tap.offset >= 0]

    delays, others = [], []
    for component in components(members, undelayed_sources):
        for instance in component:
            if sources(instance) and not undelayed_sources(instance):
                delays.append(instance)
            else:
                others.append(instance)
    return [each for component in components(delays, sources) for each in component], others


def _settle_loop(members: list[Instance], instances: Mapping[str, Instance]) -> None:
    """Infer types round a loop until they stay as they are."""
    delays, others = _order_in_loop(members, instances)
    failure: FlowError | None = None
    # What each block was last traced with. Tracing it with the same again would tell nothing new.
    traced_with: dict[Instance, tuple[list[SignalType], bool]] = {}
    for finished_rounds in range(4 * _ROUNDS + len(delays)):
        failure = None
        changed = False
        grown = []
        for instance in delays + others:
            given = _source_types(instance, instances), instance.floats
            if traced_with.get(instance) == given:
                continue
            traced_with.pop(instance, None)
            before = instance.types
            try:
                _infer(instance, instances)
                traced_with[instance] = given
            except FlowError as error:
                # It may pass in a later round: a frame may still look like a scalar.
                failure = failure or error
            changed |= instance.types != before
            if before and before[0].number != instance.types[0].number:
                grown.append(instance)

        if isinstance(failure, arithmetic.WordTooWide):
            unbounded = members
        elif changed:
            unbounded = grown if finished_rounds >= _ROUNDS else []
        else:
            # A signal that nothing has given a type is real.
            unbounded = [each for each in members if _is_untyped(each)]
        to_float = [each for each in unbounded if _remembers(each) and not each.floats]
        for instance in to_float:
            instance.floats = True
        if not changed and not to_float:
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


def _is_untyped(instance: Instance) -> bool:
    return bool(instance.types) and instance.types[0].number == _NOTHING.number


def _remembers(instance: Instance) -> bool:
    return bool(instance.start) or any(tap.depth for tap in instance.taps)


def _source_types(instance: Instance, instances: Mapping[str, Instance]) -> list[SignalType]:
    """Return the types of the signals that enter a block, as far as they are known yet."""
    found = []
    for source in instance.sources:
        known = instances[source.block].types if source.block else []
        found.append(known[source.output] if known else _NOTHING)
    return found


def _infer(instance: Instance, instances: Mapping[str, Instance]) -> None:
    if isinstance(instance.block, Input):
        instance.types, instance.feedthrough = [instance.block.type], [frozenset()]
        return
    with located(instance.name, instance.spec.origin):
        instance.input_types, instance.pasts = [], []
        kinds = _source_types(instance, instances)
        for port, (kind, tap) in enumerate(zip(kinds, instance.taps, strict=True)):
            past = None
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
    past = _in_number_of(kind, listed if listed.ndim else listed[None])
    kind = join(kind, past.type._replace(shape=past.shape[1:]))
    if not listed.any() and not np.signbit(listed.real).any():  # -0.0 must be kept
        return kind, None
    # One value stands for the whole past, and one number for a whole frame.
    missing_axes = len(kind.shape) + 1 - len(past.shape)
    past = past.reshape(len(past), *(1,) * missing_axes, *past.shape[1:])
    count = len(past) if listed.ndim else depth
    return kind, past.to(kind._replace(shape=(count, *kind.shape)))


def _in_number_of(kind: SignalType, initial: NDArray[Any]) -> Value:
    """Return initial values in the number type of their signal, where they fit it."""
    past = value(initial)
    number = kind.number
    if isinstance(number, Fixed) and number.frac > 0:
        in_range = np.all(abs(initial) * 2.0**number.frac <= -number.low)
        if in_range:
            form = Format(min(number.bits, 64), number.frac)
            return past.each(lambda part: quantize(part, form)[0])
    if number == SINGLE:
        return past.each(arithmetic.cast, SINGLE)
    held = ops.like(past.numbers(), symbol(kind))
    if isinstance(number, Fixed) and not held.is_fixed:
        # A long value is still no reason for floating point if it lies on the signal's own steps.
        raws = np.array([initial.real, initial.imag]) * 2.0**number.frac
        if np.all(abs(raws) < 2.0**number.bits) and np.all(raws == np.round(raws)):
            return ops.exact(initial)
    return held


def _trace_with_state(instance: Instance) -> Trace:
    """Widen the state variables until each holds whatever the equation puts in it."""
    instance.start = {name: value(first) for name, first in instance.block.state.items()}
    for finished_rounds in range(2 * _ROUNDS):
        traced = trace(instance)
        changed = False
        for name, new in traced.outcome.state.items():
            start = instance.start[name]
            wanted = join(start.type, new.type)
            if wanted == start.type:
                continue
            grows_for_ever = finished_rounds >= _ROUNDS or wanted.number.bits > _WIDEST_STATE
            if isinstance(wanted.number, Fixed) and grows_for_ever:
                wanted = wanted._replace(number=REAL)
            instance.start[name] = start.to(wanted)
            changed = True
        if not changed:
            return traced
    raise FlowError("its state keeps changing shape", "Give each state variable a fixed shape.")


def _feedthrough(traced: Trace) -> list[frozenset[int]]:
    """Return, for each output, the inputs that its equation uses."""
    outputs: Sequence[Value] = traced.outcome.outputs
    if not traced.state and len(outputs) == 1:
        return [frozenset(range(len(traced.inputs)))]
    reached = [set(walk(y.parts)) for y in outputs]
    return [
        frozenset(port for port, x in enumerate(traced.inputs) if not used.isdisjoint(x.parts))
        for used in reached
    ]
