"""From a netlist to symbols and wire paths, in pixels. Nothing here paints.

`scene` makes a node of each block; `ladders`, `lattices` and `butterflies` find the classic
structures in the wiring and give them their shapes; `rows` and `stacking` place those and all
else; `router` lays the wires; `compose` runs these steps.
"""
