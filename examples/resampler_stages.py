"""Decimating by 30 in several stages takes a fraction of the work of one."""

import flowdsp as fd

for stages in (None, [10, 3], "auto"):
    plan = fd.design.multirate.resampler(240_000, 8000, stages=stages)
    work = sum(len(stage.taps) * stage.fs / stage.down for stage in plan.stages)

    g = fd.Graph("decimator", fs=240_000)
    tones = g.add("sine", frequency=1000) + g.add("sine", frequency=4100)
    g.output("y", g.add("resample", tones, to=8000, stages=stages))
    y = fd.simulate(g, samples=48_000)["y"]

    print(
        f"factors {[stage.down for stage in plan.stages]}: "
        f"{work / 1e6:.1f} million products a second, {plan.delay * 1e3:.1f} ms late, "
        f"the alias {fd.analysis.measures.sfdr(y, skip=400):.0f} dB down"
    )
