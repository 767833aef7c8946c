"""From a netlist to a scheduled program: lowering, passes, value ranges and order."""
