"""Graphs, blocks and signals, and the flattening of a graph into a netlist that can run."""
