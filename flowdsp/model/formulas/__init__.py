"""Formulas and `for`: two short ways to write blocks.

`wiring.wired` takes a graph as it was written, and returns one with only ordinary blocks. It runs
when a graph is opened, since the params decide how long a delay is and how many copies there are.
Nothing after that step knows of formulas, except that errors and drawings can point back to them.
"""
