"""Sharpen a picture by unsharp masking: add back what a blur takes away."""

import flowdsp as fd

g = fd.Graph("unsharp_mask")
x = g.add("filter2d", g.add("scene", color=True), kernel="gaussian", border="edge")
detail = x - g.add("filter2d", x, kernel="gaussian", size=7, sigma=1.5, border="edge")
g.output("soft", x)
g.output("sharp", g.add("to_8_bits", x + 1.5 * detail))

result = fd.simulate(g, samples=1)
fd.write_signal("sharp.png", result["sharp"])
fd.plot(result, "unsharp_mask.png", graph=g)
