"""The built-in blocks, one family a file. Each has one equation, from its inputs to its outputs.

`flowdsp.registration` finds every class here that is given a ``name=``.
"""
