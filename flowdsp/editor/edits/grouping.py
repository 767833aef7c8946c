"""Moving blocks into a local graph."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from flowdsp.editor.edits import wires
from flowdsp.editor.edits.additions import check_new_signal
from flowdsp.editor.edits.clipboard import chosen_signals, needed_params
from flowdsp.editor.edits.graph_text import (
    BLOCK_KEYS,
    GraphText,
    Within,
    check_new_name,
    fresh_name,
)
from flowdsp.editor.edits.mentions import (
    Mention,
    Named,
    Site,
    mentions_in,
    names_in_use,
    rewordings,
    types_in,
)
from flowdsp.editor.edits.spelling import Stacked, data_of
from flowdsp.errors import FlowError, brief
from flowdsp.model.params import spelled


def group(text: str, names: Iterable[str], new_name: str, *, within: Within = ()) -> str:
    """Move blocks into a new local graph, and put one block of that type in their place.

    Both are called `new_name`. The blocks take their comments along, and the params that they use
    are passed in. Inputs and outputs among the names stay where they are.
    """
    graph = GraphText(text, within)
    blocks = [name for name in chosen_signals(graph, names) if name in graph.blocks]
    if not blocks:
        raise FlowError("no block is selected", "Select one or more.")
    _check_group_name(graph, new_name)
    _Grouping(graph, blocks, new_name).carry_out()
    return graph.text


def _check_group_name(graph: GraphText, name: str) -> None:
    check_new_signal(graph, name)
    if not name.isidentifier():
        raise FlowError(
            f"{brief(name)} cannot name a group", "Use letters, digits and underscores."
        )
    # A local graph hides any type of its name, and an output's name may stand for its signal.
    check_new_name(name, {*graph.visible_graphs(), *types_in(graph), *graph.table("outputs")})


class _Grouping:
    """One grouping.

    Attributes:
        entering, leaving: The wires that cross the border of the group.
        inputs, outputs: For each signal that crosses it, the name of its port.
    """

    def __init__(self, graph: GraphText, blocks: list[str], name: str) -> None:
        self.graph = graph
        self.blocks = blocks
        self.name = name
        self.mentions = mentions_in(graph)
        crossing = [x for x in self.mentions if x.is_wire and x.is_in(blocks) != self.is_inner(x)]
        self.entering = [each for each in crossing if each.is_in(blocks)]
        self.leaving = [each for each in crossing if not each.is_in(blocks)]
        self.params = needed_params(graph, blocks)
        self.taken = names_in_use(graph)
        self.inputs = self.port_names(self.entering)
        self.outputs = self.port_names(self.leaving) or {blocks[-1]: blocks[-1]}

    def is_inner(self, mention: Mention) -> bool:
        return mention.named == Named.SIGNAL and mention.name in self.blocks

    def port_names(self, crossing: list[Mention]) -> dict[str, str]:
        ports: dict[str, str] = {}
        for each in crossing:
            if each.signal in ports:
                continue
            if each.signal.isidentifier() and each.named != Named.NOTHING and not each.copy:
                ports[each.signal] = each.signal
            else:
                wish = re.sub(r"\W+", "_", each.signal)
                is_usable = wish.isidentifier() and each.named != Named.NOTHING
                ports[each.signal] = fresh_name(wish if is_usable else "x", self.taken)
                self.taken.add(ports[each.signal])
        return ports

    def carry_out(self) -> None:
        self.check()
        graph = self.graph
        local, block = self.local_graph(), self.block()
        graph.put("graphs", self.name, local)
        self.rename_inputs(graph.inner(self.name))
        self.redirect_users()
        # The new block goes below the first old one, so that it comes under none of its comments.
        graph.add_block(self.name, block, list(graph.blocks).index(self.blocks[0]) + 1)
        for name in self.blocks:
            self.remove(name, has_moved_comments=name in local["blocks"].original_lines)

    def check(self) -> None:
        for each in (*self.entering, *self.leaving):
            is_repeated = each.name in self.graph.blocks and self.graph.option(each.name, "for")
            if is_repeated and not (each.copy or self.graph.option(each.name, "chain")):
                raise FlowError(
                    f"'{each.owner}' uses the copies of '{each.name}', which one wire cannot carry",
                    "Select both, or neither.",
                )
        for each in self.mentions:
            is_listed = each.is_wire and each.section == "params"
            if is_listed and (self.is_inner(each) or each.owner in self.params):
                raise FlowError(
                    f"the param '{each.owner}' names the signal '{each.name}'",
                    "Write its list into the 'for' that uses it.",
                )
        for name in self.params:
            if spelled(name) in BLOCK_KEYS:
                problem = f"the param '{name}' cannot be passed in, as a block has such a key"
                raise FlowError(problem, "Rename the param.")

    def local_graph(self) -> Stacked:
        graph = self.graph
        nodes = {name: graph.blocks[name] for name in self.blocks}
        blocks = Stacked({name: data_of(node) for name, node in nodes.items()}, is_aligned=True)
        lines = {name: graph.document.original_lines(node) for name, node in nodes.items()}
        if not graph.table("graphs") or not graph.find_section("graphs").is_flow:
            blocks.original_lines = {name: each for name, each in lines.items() if each}
        is_listed = all(signal == port for signal, port in self.outputs.items())
        outputs = {port: signal for signal, port in self.outputs.items()}
        sections = {
            "params": {name: data_of(graph.params[name]) for name in self.params},
            "inputs": self.declared_inputs(),
            "outputs": list(outputs) if is_listed else outputs,
            "blocks": blocks,
        }
        return Stacked({key: value for key, value in sections.items() if value})

    def declared_inputs(self) -> Any:
        """Return the inputs, with `rate: any` if a block depends on the rate of its graph.

        A nested graph otherwise takes the rate of what feeds it, which may be another.
        """
        own = [each for each in self.mentions if each.is_in(self.blocks)]
        has_source = bool(set(self.blocks) - {each.owner for each in own if each.is_wire})
        reads_rate = any(
            each.name == "fs" and (each.site == Site.FOR_LIST or " if " in each.scalar.value)
            for each in own
        )
        if has_source or reads_rate:
            return {port: {"rate": "any"} for port in self.inputs.values()}
        return list(self.inputs.values())

    def block(self) -> dict[str, Any]:
        used = {x.name for x in self.mentions if x.named == Named.PARAM and x.is_in(self.blocks)}
        body: dict[str, Any] = {"type": self.name}
        body |= {name: name for name in self.params if name in used}
        if signals := list(self.inputs):
            body["in"] = signals if len(signals) > 1 else signals[0]
        return body

    def rename_inputs(self, inner: GraphText) -> None:
        """Inside the new graph, put the name of its port for a signal such as ``lms.e``."""
        renamed = {signal: port for signal, port in self.inputs.items() if signal != port}
        spots = {(x.owner, x.scalar.value, x.start, x.end): x for x in self.entering}
        scalars = [(name, s) for name, node in inner.blocks.items() for s in node.scalars()]
        changes = [
            (replace(old, scalar=scalar), renamed[old.signal])
            for (owner, value, _, _), old in spots.items()
            for name, scalar in scalars
            if old.signal in renamed and (name, scalar.value) == (owner, value)
        ]
        inner.document.apply(rewordings(inner.document, changes))

    def redirect_users(self) -> None:
        graph = self.graph
        if any(name in graph.table("outputs") for name in self.blocks):
            graph.spell_out("outputs")
        changes = []
        for each in mentions_in(graph):
            if not self.is_inner(each) or each.is_in(self.blocks):
                continue
            if each.site == Site.RESULT:
                path = f"{self.name}/{each.signal}"
                changes.append((each, path if each.is_alone else f"signal('{path}')"))
            elif len(self.outputs) == 1 or each.site == Site.FOR_LIST:
                self.check_first_output(each)
                changes.append((each, self.name))
            else:
                changes.append((each, f"{self.name}.{self.outputs[each.signal]}"))
        wires.redirect(graph, changes)

    def check_first_output(self, use: Mention) -> None:
        if use.signal != next(iter(self.outputs)):
            problem = f"the 'for' of '{use.owner}' names '{use.signal}'"
            raise FlowError(problem, "Select both, or neither.")

    def remove(self, name: str, has_moved_comments: bool) -> None:
        document, node = self.graph.document, self.graph.blocks[name]
        if has_moved_comments:
            document.apply([document.line_removal(document.comments_start(node), node.end)])
        else:
            document.remove(node)
