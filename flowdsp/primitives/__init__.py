"""The built-in blocks, one family a file. The package imports every module here."""
