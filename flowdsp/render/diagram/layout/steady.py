"""The layout for an editor, in which a small change of a graph is a small change of its picture.

The nodes are held where they were, and the new ones fitted in. That is compared with a layout made
afresh, which is taken only if it is so much clearer that it is worth the blocks that it moves.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from flowdsp.render.diagram.layout import arrange, moving
from flowdsp.render.diagram.layout.geometry import DiagramLayout, Point
from flowdsp.render.diagram.layout.held import HeldPlacement
from flowdsp.render.diagram.layout.parking import park
from flowdsp.render.diagram.layout.placement import Key, Placement, key_of
from flowdsp.render.diagram.layout.router import Router
from flowdsp.render.diagram.layout.sheet import Sheet, SheetNode

#: In the units of clutter, where a bend is 1 and a crossing 5: what it costs for two nodes to
#: change their order, and what it is worth for a node to become a part of a classic structure.
_DISORDER, _SHAPED = 1.1, 3.5
#: A layout made afresh is preferred by this much, since it is the one that the file opens with.
_AFRESH = 2.0


@dataclass
class SteadyArranger:
    """Lays out one drawing of a graph after another.

    Attributes:
        placement: That of the last drawing.
        known: All the nodes of that drawing, the parked ones too.
        centres: Where its blocks came to lie on the page, for the caller to note.
    """

    placement: Placement | None = None
    known: set[Key] = field(default_factory=set)
    centres: dict[str, Point] = field(default_factory=dict)

    def arrange(self, new_sheet: Callable[[int], Sheet]) -> DiagramLayout:
        sheet = new_sheet(0)
        nodes = list(sheet.nodes)
        past = self.placement and self.placement.under_new_names(nodes, self.known)
        if past and 2 * sum(key_of(node) in past.nodes for node in nodes) < len(past.nodes):
            past = None  # it is another graph
        past = past and past.without_joined_islands(nodes)
        # A block that has only now lost its last wire stays where it is, if the others do.
        parked = {sheet: _take_out(sheet, keep=past)}

        def wired_sheet(room: int) -> Sheet:
            fresh = new_sheet(room)
            parked[fresh] = _take_out(fresh, keep=None)
            return fresh

        router = _steadiest(sheet, wired_sheet, past)
        sheet = router.sheet if router else wired_sheet(0)
        self.placement = Placement.of(sheet)
        self.known = {key_of(node) for node in nodes}
        park(sheet, parked[sheet], router.wires.values() if router else ())
        return arrange.finish(sheet, router)


def _take_out(sheet: Sheet, keep: Placement | None) -> list[SheetNode]:
    """Remove and return the nodes that have no wire, no pin and no place to be kept in."""
    kept = keep.nodes if keep else {}
    idle = [n for n in sheet.nodes if not (moving.links_of(n) or n.at or key_of(n) in kept)]
    for node in idle:
        del sheet.nodes[node]
    return idle


def _steadiest(
    sheet: Sheet, new_sheet: Callable[[int], Sheet], past: Placement | None
) -> Router | None:
    if not (past and past.nodes):
        return arrange.clearest_routing(new_sheet)

    def unrest(placed: Sheet) -> float:
        return _DISORDER * past.disorder(placed)

    def cost(router: Router) -> float:
        shaped = sum(node.is_shaped and not node.is_part for node in router.sheet.nodes)
        return router.clutter() + unrest(router.sheet) - _SHAPED * shaped

    holding = HeldPlacement(sheet, past)
    held = None
    if past.can_be_held and sheet.nodes and holding.place():
        held = arrange.pin_and_route(sheet)
    if held is None:
        return arrange.clearest_routing(new_sheet, unrest=unrest)
    if holding.is_same:
        return held
    fresh = arrange.clearest_routing(new_sheet, most_tries=0)
    return fresh if fresh and cost(fresh) - _AFRESH < cost(held) else held
