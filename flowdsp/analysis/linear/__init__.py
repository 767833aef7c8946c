"""From the wiring of a linear graph to H(z), and what follows from H(z)."""
