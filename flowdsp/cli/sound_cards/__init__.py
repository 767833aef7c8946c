"""Sound cards as the inputs and outputs of `flowdsp run`, through the package sounddevice.

A card calls back from a thread of its own, which only moves samples into or out of a queue. The
graph runs in the main thread, as it does for files.
"""
