"""The pass that lets the branches of a polyphase decimator read one delay line at the fast rate.

Each branch delays its own downsampled signal. Hardware that adds all the products in turn would
rather have one memory than one for each branch::

    before:  d = read(x, every 4th, -1)    d1 = read(d, -1)    d2 = read(d, -2)
    after:   d1 = read(x, every 4th, -5)   d2 = read(x, every 4th, -9)
"""

from __future__ import annotations

from flowdsp.compiler.program import Program
from flowdsp.ir.nodes import Read
from flowdsp.ir.operations import Op


def merge_branch_delays(program: Program) -> None:
    """Rewrite, in place, each delay of a downsampled signal in which both start from zeros."""
    for node in program.nodes:
        if node.op != Op.READ or node.tap.span or node.args[0].op != Op.COPY:
            continue
        branch = node.args[0]
        downsampler = branch.args[0]
        if downsampler.op != Op.READ or node.timing != branch.timing:
            continue
        tap, source = downsampler.tap, downsampler.args[0]
        # Samples of the branch from before time 0 must be such samples of the source too.
        is_plain = tap.hold == 1 and tap.offset < tap.step
        if is_plain and branch not in program.pasts and source not in program.pasts:
            node.args = (source,)
            node.attr = Read(tap._replace(offset=tap.offset + node.tap.offset * tap.step))
