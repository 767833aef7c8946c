"""Write a page on which a difference equation can be stepped through, a sample at a time."""

import flowdsp as fd

graph = fd.realize(([1, 2, 1], [1, -0.5, 0.25]), "direct2")
fd.report(graph, "difference_equation.html", [1, 2, 3], samples=24)
print("Open difference_equation.html, and press the right arrow key.")
