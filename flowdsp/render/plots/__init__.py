"""Figures of runs, responses and sweeps, drawn by matplotlib."""
