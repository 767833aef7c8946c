"""The parts of the HTML report: its diagrams, its run, its analysis, and the page's own files."""
