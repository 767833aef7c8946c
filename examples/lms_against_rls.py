"""Compare how fast LMS, NLMS and RLS learn a plant, over 20 trials that run as channels."""

import numpy as np

import flowdsp as fd
from flowdsp.analysis import statistics

x, noise = np.random.default_rng(0).standard_normal((2, 1000, 20))

for algorithm, mu in [("lms", 0.01), ("nlms", 0.5), ("rls", 0)]:
    g = fd.Graph(algorithm)
    d = g.add("filter", g.input("x"), b=[0.25, 0.25], a=[1, -0.5]) + g.input("noise")
    g.output("e", g.add("adaptive_filter", "x", d, algorithm=algorithm, taps=12, mu=mu)["e"])
    e = fd.simulate(g, {"x": x, "noise": 0.01 * noise})["e"]
    curve = 10 * np.log10(statistics.learning_curve(e, length=10))
    print(f"{algorithm:4}", ", ".join(f"{curve[n]:6.1f} dB at n = {n}" for n in (50, 200, 999)))
