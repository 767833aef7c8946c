"""From a layout to a picture: `shapes` lists the marks, and `svg` and `canvas` draw them."""
