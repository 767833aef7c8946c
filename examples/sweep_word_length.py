"""Each bit of a quantizer is worth about 6 dB."""

import flowdsp as fd

graph = fd.Graph("quantizer", fs=8000, params={"bits": 8, "level": 1})
tone = graph.add("sine", frequency=997, amplitude="0.99 * level", name="x")
graph.output("y", graph.add("quantize", tone, format={"bits": "bits", "frac": "bits - 1"}))

grid = {"bits": range(4, 17, 2), "level": [1, 0.1]}
table = fd.sweep(graph, grid, samples=8000, measure={"SNR (dB)": "snr(x, y)"})
print(table)
table.plot("word_length.png")
