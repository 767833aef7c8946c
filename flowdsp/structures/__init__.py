"""The generators: block types that turn their parameters into a graph of smaller blocks.

`flowdsp.registration` finds every class here that is given a ``name=``.
"""
