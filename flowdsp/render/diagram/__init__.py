"""Block diagrams: `layout` places the symbols and wires, and `painting` puts them down."""
