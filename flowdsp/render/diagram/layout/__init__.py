"""From a netlist to symbols and wire paths, in pixels. Nothing here paints.

1. `scene` fills a `sheet` with a node for each block, whose look comes from `symbols`.
2. `butterflies`, `lattices`, `delay_lines`, `transposed_forms` and `adaptive_filters` find the
   classic structures in the wiring, and make each a rigid piece in its textbook shape. Every other
   node is a piece by itself.
3. `elision` puts dots in place of long runs of like pieces.
4. `rows` strings the pieces into rows, `row_spacing` gives them their x, and `row_order` and
   `stacking` their y. `pinned` then moves those that the user has placed.
5. `router` lays the wires.

`arrange` runs steps 2 to 5 for one graph, and `nested_groups` does so for each open nested graph.
For the editor, `steady` weighs that against `held`, which keeps the last drawing's `placement`;
`parking` then adds the blocks without wires, and `sockets` the ports.
The result is made of the classes in `geometry`.
"""
