"""From test data to a warning about an input that was taken as real, but seems to be complex."""

from __future__ import annotations

from flowdsp.fixed.stimulus import Stimulus

#: The blocks that are of use only on a complex signal.
_FOR_COMPLEX_SIGNALS = ("angle", "conjugate", "imag", "real")


def inputs_taken_as_real(test: Stimulus) -> list[str]:
    """Return a problem for each input without data whose real signal meets a complex operation."""
    netlist = test.netlist
    problems: dict[str, str] = {}
    for instance in netlist.upstream(netlist.outputs.values()):
        if instance.spec.type not in _FOR_COMPLEX_SIGNALS or instance.input_types[0].complex:
            continue
        for source in netlist.upstream(instance.sources):
            if source.name in test.noise_inputs and not source.types[0].complex:
                problems.setdefault(
                    source.name,
                    f"the input '{source.name}' was taken as real, so the {instance.spec.type} "
                    f"block '{instance.name}' gets no imaginary part; if the input is complex, "
                    "give it `complex: true`, or give complex test data",
                )
    return list(problems.values())
