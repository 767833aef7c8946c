"""Layout, symbols, plots and the HTML report."""
