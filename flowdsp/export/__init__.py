"""Graphs as C, and filters as CMSIS-DSP tables."""
