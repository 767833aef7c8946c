"""Running a netlist: the reference engine, the compiler, and `Simulator` in front of both."""
