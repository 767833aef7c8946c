"""The command line. Each command has a module of its own name.

The commands share `options` (GRAPH and --set), `inputs` (-i), `streaming` (running in chunks),
`progress_bar` and `summary` (what is printed about a run). `main` runs each of them inside
`standard_streams` and `stop_signals`, which make its failures clean.
"""
