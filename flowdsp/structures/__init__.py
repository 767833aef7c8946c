"""From coefficients to graphs. The package imports every module here, to register generators."""
