"""From a netlist to symbols and wire paths, in pixels. Nothing here paints.

`scene` makes a node of each block; `ladders`, `weights`, `lattices` and `butterflies` find the
classic structures in the wiring and give them their shapes. `rows` and `stacking` place those and
all else, and `router` lays the wires. `arrange` runs these steps for one graph, and `compose` for
a nest of them.
"""
