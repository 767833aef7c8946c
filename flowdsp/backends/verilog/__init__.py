"""Verilog: a program goes in, and a synthesizable module with AXI4-Stream ports comes out."""
