"""From a CSV file or another text table, as instruments and spreadsheets write them, to a signal.

`reader.read_table` takes these steps:

1. `layout` finds the separator, the header and the first row of data.
2. `time_column` finds the column of time stamps, and `columns` those of the signal.
   Both ask `labels` what the header's names and units mean.
3. `cells` converts numbers, and `dates` converts dates and times of day.
4. `time_column` gives the stamps their unit, and `rate_from_stamps` turns them into a sample rate.
"""
