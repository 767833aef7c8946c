"""Running a graph over a grid of parameters, on many cores or machines."""
