"""Finding a signal in a text table, however an instrument or a spreadsheet wrote it."""
