"""From graphs and their runs to pictures: block diagrams, plots and the HTML report."""
