"""Find the closed form of the Fibonacci numbers, by the z-transform of their graph."""

import flowdsp as fd

g = fd.Graph("fibonacci")
y = g.feedback()
y.define(g.add("impulse", start=1) + y.delay() + y.delay(2))
g.output("y", y)

transform = fd.analysis.z_transform(g)
print("Y(z) =", transform.formula())
for term in transform.partial_fractions().terms:
    print(f"{term.residue.real:+.6f} * ({term.pole.real:.6f})^n")
print("closed form:", transform.inverse(range(10)).round(9))
print("simulated:  ", fd.simulate(g, samples=10)["y"])
