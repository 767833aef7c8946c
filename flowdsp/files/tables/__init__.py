"""From a CSV file or another text table, as instruments and spreadsheets write them, to a signal.

`reader.read_text` takes these steps:

1. `layout` finds the separator, the header and the first row of data.
2. `time_column` finds the column of time stamps, and `columns` those of the signal.
   Both ask `labels` what the header's names and units mean, and `stated_rate` reads its rate.
3. `body` converts the rows: clean ones with NumPy, and others through `cells` and `dates`.
4. `rate_from_stamps` turns the stamps into a sample rate, or has `uneven` resample the rows.
"""
