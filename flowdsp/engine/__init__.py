"""Running a netlist: the reference engine, the compiled one, and `Simulator` in front of both."""
