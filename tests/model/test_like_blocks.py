"""Like blocks share one trace for their types, which must give what a trace of each would."""

import itertools

import flowdsp as fd
from flowdsp.model import type_inference
from flowdsp.model.elaborate import elaborate


def test_like_blocks_get_the_types_that_each_would_get_alone(monkeypatch):
    graph = fd.Graph()
    x = graph.input("x")
    signals = [x, graph.input("z", complex=True), graph.input("v", shape=[2])]
    signals += [graph.add("quantize", x, format=form) for form in ("Q7", "Q15", "float32")]
    for signal, form in itertools.product(signals, (None, "Q15")):
        for factor in (0.0, 0.3, 0.5, 1.0, 3, 1j, [1.0, 2.0]):
            graph.add("gain", signal, value=factor, format=form)
        graph.add("gain", signal, value=0.3, value_format="Q7", format=form)
        for length, initial in itertools.product((1, 2), (0, 0.3, 1j)):
            graph.add("delay", signal, length=length, initial=initial, format=form)
        for terms in ([signal, signal], [signal, signal.minus], [signal.minus], [signal, x]):
            graph.add("add", *terms, format=form)
    graph.output("y", x)

    def findings():
        return [
            (each.types, each.input_types, each.feedthrough, [p is None for p in each.pasts])
            for each in elaborate(graph).instances.values()
        ]

    shared = findings()
    monkeypatch.setattr(type_inference, "_typing_key", lambda *_: None)
    assert shared == findings()
