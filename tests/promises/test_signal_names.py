"""Each signal that a program could probe in a released library graph is still there."""

import json
import re
from pathlib import Path

import pytest
from promises import signal_names

import flowdsp as fd

#: Signals that went when a wrong method was replaced, as a pattern of their names.
REMOVED = {
    # It no longer looks for beats by a threshold that fades from the last peak.
    ("963b3a5", "heart_rate"): r"mirrored|level/(x|peak|before|faded|part)",
    # It measures each tone's frequency, and leaves a dial tone and hiss out of the energy.
    ("963b3a5", "dtmf_detector"): r"(row|column)/(all|tone\d/.*)|energy/.*",
}

RECORDS = {
    (path.parent.name, system): record
    for path in sorted(Path(__file__).parent.glob("*/signals.json"))
    for system, record in json.loads(path.read_text("utf-8")).items()
}


@pytest.mark.parametrize("release, system", RECORDS)
def test_each_released_signal_can_be_probed_and_has_its_shape(release, system):
    released = {
        outer + name: shape
        for shape, graphs in RECORDS[release, system].items()
        for outer, names in graphs.items()
        for name in names.split()
        if not re.fullmatch(REMOVED.get((release, system), ""), outer + name)
    }
    assert released
    netlist = signal_names.netlist_of(system)
    assert {signal: signal_names.shape_of(netlist, signal) for signal in released} == released


def test_one_gain_of_the_equalizer_can_still_be_set():
    simulator = fd.Simulator(fd.load("audio_equalizer", setting="flat"), probe=["band3"])
    simulator.set({"gain3.value": 2})
    out = simulator.process([1.0, 0.0, 0.0])
    assert out["y"] == pytest.approx([1, 0, 0] + 2 * out["band3"], abs=1e-15)
