"""How fast a graph could be clocked in hardware, and the moving of delays that makes it faster."""
