"""Edits on the text of a graph file. Each returns a new text, in which all else is as it was.

They work on any text that is YAML, also on an unfinished, wrong or empty graph, and they open no
file of the user's. An edit that cannot be made raises a `FlowError`. The keyword `within` names the
local graph to be edited, as ``("outer", "inner")``.

A port is left open by leaving it out of `in`. Where a signal cannot be left out, as in a formula or
an output, the name `UNCONNECTED` stands in its place, with a number if there are several.

`tree`, `spelling` and `document` know only YAML. `graph_text` and `mentions` know what the keys and
names of a graph mean. The other modules are the edits.
"""

from flowdsp.editor.edits.additions import (
    add_block,
    add_input,
    add_output,
    from_equations,
    insert_on_wire,
)
from flowdsp.editor.edits.clipboard import copy, paste
from flowdsp.editor.edits.deletion import delete
from flowdsp.editor.edits.graph_text import UNCONNECTED
from flowdsp.editor.edits.grouping import group
from flowdsp.editor.edits.places import TextPlace, locate
from flowdsp.editor.edits.renaming import rename
from flowdsp.editor.edits.settings import (
    pin,
    remove_param,
    set_block_key,
    set_control,
    set_graph_key,
    set_param,
    unpin,
)
from flowdsp.editor.edits.ungrouping import ungroup
from flowdsp.editor.edits.wires import connect, connect_output, disconnect

__all__ = [
    "UNCONNECTED",
    "TextPlace",
    "add_block",
    "add_input",
    "add_output",
    "connect",
    "connect_output",
    "copy",
    "delete",
    "disconnect",
    "from_equations",
    "group",
    "insert_on_wire",
    "locate",
    "paste",
    "pin",
    "remove_param",
    "rename",
    "set_block_key",
    "set_control",
    "set_graph_key",
    "set_param",
    "ungroup",
    "unpin",
]
