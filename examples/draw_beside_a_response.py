"""Paint two structures of one filter into a figure, beside their shared impulse response."""

import numpy as np
from matplotlib.figure import Figure

import flowdsp as fd

resonator = ([0.1, 0, -0.1], [1, -1.6, 0.85])
figure = Figure((11, 3), layout="constrained")
*diagrams, plot = figure.subplots(1, 3)
for ax, structure in zip(diagrams, ("direct2", "transposed2"), strict=True):
    graph = fd.realize(resonator, structure)
    fd.draw(graph, ax=ax)
    ax.set_title(structure)
impulse = np.zeros(40)
impulse[0] = 1
plot.stem(fd.simulate(graph, impulse)["y"])
plot.set_title("impulse response")
figure.savefig("resonator.png")
