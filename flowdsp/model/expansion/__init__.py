"""From a graph with nested graphs and generators to flat instances, each on its clock.

Three things have to be found together. A generator needs its rate, and sometimes the shapes of its
inputs, before it can be wired; and the rate and the shapes after it are known only once it is.
`nesting`, `rate_inference` and `shape_inference` each do one of them, and `expand` takes turns.
"""
