"""Wire a resonator by hand, and read its transfer function back from the wiring."""

import flowdsp as fd

g = fd.Graph("resonator", fs=8000)
x = g.input("x")
y = g.feedback()
late = y.delay()
y.define(0.05 * (x - x.delay(2)) + 1.35 * late - 0.9 * late.delay())
g.output("y", y)

system = fd.analysis.analyze(g)
print(system.difference_equation())
print(system.stability, "with poles at", system.poles)
print("gain at 1000 Hz:", abs(system.frequency_response(1000)))
fd.plot(system, "resonator.png")
