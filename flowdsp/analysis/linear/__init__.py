"""From the wiring of a linear graph to H(z), and what follows from H(z).

`system.analyze` takes these steps:

1. `from_netlist` turns the blocks between two signals into a `flow_graph`. It reads the equation
   of each block with `weighted_sums`, and `sampled_plants` stands in for the analog ones.
2. `loop_solver` solves the flow graph. The result is one of the `factored_ratios` of exact
   `polynomials`.
3. `transfer_function` gives the responses, poles, norms and formulas of that ratio.
"""
