"""The editor in the browser: edits on the text of a graph file, and the page that makes them."""
