"""From a port of a netlist to the description of its signal in a report or the editor."""

from __future__ import annotations

from typing import Any

import numpy as np

from flowdsp.errors import located
from flowdsp.ir.types import Fixed
from flowdsp.model.netlist import Netlist, Port
from flowdsp.render.plots.views import SignalView, is_image_shape, is_stereo, read_show
from flowdsp.render.web.traces import PageTrace, is_audio

#: An entry of a graph's `show`: the kind of plot, and its options.
Show = tuple[str, dict[str, Any]]
NO_SHOW: Show = ("", {})


def shows_of(netlist: Netlist) -> dict[str, Show]:
    graph, names = netlist.graph, netlist.groups[""].params
    with located(None, graph.origin):
        shows = {name: read_show(name, written, names) for name, written in graph.show.items()}
    # A page draws each signal as it is, so an entry that makes a new one does not describe it.
    derived = {"signal", "minus", "element"}
    return {name: show for name, show in shows.items() if not derived & show[1].keys()}


def probe_name(netlist: Netlist, port: Port) -> str:
    """Return a name for `probe` that no output hides."""
    return f"{port.block}.{netlist.instances[port.block].block.outputs[port.output]}"


def view_of(netlist: Netlist, port: Port, show: Show) -> SignalView:
    """Return the view of a signal, without samples."""
    instance = netlist.instances[port.block]
    kind = netlist.type_of(port)
    nature = "sampled"
    if instance.clock.analog:
        nature = "held" if instance.held else "analog"
    empty = np.zeros((0, *kind.shape), complex if kind.complex else float)
    view = SignalView(probe_name(netlist, port), empty, netlist.hertz(port), nature, kind.shape)
    view.kind, view.options = show
    if not view.kind and is_image_shape(kind.shape):
        view.kind = "image"
    return view


def signal_data(netlist: Netlist, port: Port, traces: list[PageTrace]) -> dict[str, Any]:
    """Return a signal as the scripts of a page read it, with a trace for each channel."""
    view, stepped = traces[0].view, traces[0].stepped
    kind = netlist.type_of(port)
    rate = netlist.instances[port.block].clock.rate
    asked = ("unit", "label", "spacing", "upto", "centered", "of", "start", "stop", "style")
    return {
        "type": str(kind),
        "complex": kind.complex,
        "shape": kind.shape,
        "frac": kind.number.frac if isinstance(kind.number, Fixed) else None,
        "fs": view.fs,
        "rate": [rate.numerator, rate.denominator],
        "nature": view.nature,
        "audio": is_audio(view),
        "stereo": is_stereo(view),
        "show": {"as": view.kind} | {k: view.options[k] for k in asked if k in view.options},
        "stepped": None if stepped[-1] == len(stepped) - 1 else stepped.tolist(),
        "traces": [trace.finish() for trace in traces],
    }
