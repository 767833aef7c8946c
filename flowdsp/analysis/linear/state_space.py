"""From a signal-flow graph to state-space matrices, whose states are the delays' contents."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flowdsp.analysis.linear.flow_graph import SOURCE, FlowVertex, Network, reached_from_source
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError
from flowdsp.graph_walks import components

#: The most states that are written out as matrices.
MOST_STATES = 4096


class StateSpace(NamedTuple):
    """s(n + 1) = A s(n) + B x(n) and y(n) = C s(n) + D x(n), as `scipy.signal.dlsim` takes it.

    Attributes:
        A, B, C, D: The state, input, output and direct matrices.
    """

    A: Array
    B: Array
    C: Array
    D: Array


def state_space_of(network: Network, output: FlowVertex) -> StateSpace:
    """Return the matrices of a pruned network, with the states in order from the source."""
    # Each vertex has one delay line, as long as the longest lag at which it is read.
    all_terms = [term for terms in network.values() for term in terms]
    line_lengths = dict.fromkeys(reached_from_source(network), 0)
    for term in all_terms:
        line_lengths[term.vertex] = max(line_lengths[term.vertex], term.lag)
    first_state = {}
    states = 0
    for vertex, length in line_lengths.items():
        first_state[vertex] = states
        states += length
    if states > MOST_STATES:
        raise FlowError(
            f"{states} states are too many for matrices; the limit is {MOST_STATES}",
            "Use the transfer function, or shorten the delays.",
        )

    # Each vertex is a row of weights: one for each state and, last, one for the input.
    dtype = np.result_type(float, *{type(term.gain) for term in all_terms})
    rows = {vertex: np.zeros(states + 1, dtype) for vertex in [*network, output]}
    rows[SOURCE][states] = 1

    def undelayed_inputs(vertex: FlowVertex) -> list[FlowVertex]:
        return [term.vertex for term in network[vertex] if not term.lag]

    # Every loop holds a delay, so each component is a single vertex.
    for (vertex,) in components(network, undelayed_inputs):
        for source, gain, lag in network[vertex]:
            if lag:
                rows[vertex][first_state[source] + lag - 1] += gain
            else:
                rows[vertex] += gain * rows[source]

    # A state takes the value of the one before it, and the first of a line that of its vertex.
    update = np.eye(states, states + 1, -1, dtype)
    for vertex, length in line_lengths.items():
        if length:
            update[first_state[vertex]] = rows[vertex]
    y = rows[output][None]
    return StateSpace(update[:, :states], update[:, states:], y[:, :states], y[:, states:])
