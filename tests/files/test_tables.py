"""Text tables as people, instruments and spreadsheets save them."""

import logging

import numpy as np
import pytest

import flowdsp as fd
from flowdsp.files.formats import streamed
from flowdsp.files.tables import body, reader

VALUES = [1.5, -2.25, 1250.5, 4.0]
CLEAN = "time,left,right\n0.000,1.5,9\n0.001,-2.25,8\n0.002,1250.5,7\n0.003,4,6\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, column=None, fs=None, name="t.csv", **overruled):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        samples, rate = fd.read_signal(path, column, fs, **overruled)
        return samples.tolist(), rate

    return read


def with_times(header, *stamps, separator=","):
    rows = [f"{stamp}{separator}{value}" for stamp, value in zip(stamps, VALUES, strict=True)]
    return "\n".join([header, *rows])


def each_line(change, text=CLEAN):
    return "".join(change(line) + "\n" for line in text.splitlines())


SAME = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.encode("utf-16"),
    "utf16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.replace("right", "Wärme (°C)").encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "comma and space": with_times("'t (ms)', 'left'", 0, 1, 2, 3, separator=", "),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "decimal commas in quotes": each_line(lambda s: '"' + s.replace(";", '","') + '"', GERMAN),
    "thousands points": GERMAN.replace("1250", "1.250"),
    "thousands spaces": GERMAN.replace("1250", "1\u00a0250"),
    "thousands commas": CLEAN.replace("1250.5", '"1,250.5"'),
    "typeset minus": CLEAN.replace("-", "\u2212"),
    "title": "Run 7, 1 March 2024\n\n" + CLEAN,
    "settings": "Gain,20\nOffset,0.5\n,,\n" + CLEAN,
    "comments": "# logged at 10:00\n# " + CLEAN + "# the end\n",
    "sep line": "sep=;\n" + GERMAN,
    "fence": f"```csv\n{CLEAN}```\n",
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing separators": each_line(lambda line: line + ",,"),
    "leading separators": each_line(lambda line: "," + line),
    "units row": CLEAN.replace("right\n", "right\ns,V,V\n"),
    "dashes for units": CLEAN.replace("right\n", "right\n-,-,-\n"),
    "units in names": CLEAN.replace("time,left", '"Time (s)", LEFT [V] '),
    "wrapped name": CLEAN.replace("time", '"Time\n(s)"'),
    "time last": each_line(lambda line: ",".join(line.split(",")[::-1])),
    "newest first": "\n".join(["time,left,right", *CLEAN.splitlines()[:0:-1]]),
    "pandas index": "\n".join(
        f"{k - 1 if k else ''},{line}" for k, line in enumerate(CLEAN.splitlines())
    ),
    "text column": each_line(lambda line: line + ",ok"),
    "remark in one row": CLEAN.replace(",8", ",8,door slammed"),
    "footer": CLEAN + "End of data\n",
    "milliseconds": with_times("t_ms,left", 0, 1, 2, 3),
    "microseconds": with_times("Zeit [µs],left", 5000, 6000, 7000, 8000).encode("cp1252"),
    "epoch": with_times("timestamp,left", *range(1709287200000, 1709287200004)),
    "iso": with_times("when,left", *(f"2024-03-01T10:00:00.00{k}Z" for k in range(4))),
    "midnight": with_times("Time,left", "23:59:59.998", "23:59:59.999", "00:00:00", "0:00:00.001"),
    "date and time apart": with_times(
        "Date,Time,left", *(f"1/3/2024,10:00:00.00{k} PM" for k in range(4))
    ),
    "date between spaces": with_times(
        "time left", *(f"2024-03-01 10:00:00.00{k}" for k in range(4)), separator=" "
    ),
    "rate in a remark": with_times("Sample rate: 1 kHz\nn,left", 1, 2, 3, 4),
    "interval in a remark": "dt = 1 ms\nleft\n" + "\n".join(map(str, VALUES)),
}


@pytest.mark.parametrize("form", SAME)
def test_a_table_reads_alike_however_it_is_saved(read, form):
    assert read(SAME[form], "left") == (VALUES, 1000)


@pytest.mark.parametrize(
    "text",
    [
        "1.5\n-2.25\n1250.5\n4\n",
        "1,5\n-2,25\n1250,5\n4\n",
        "Wert\n1,5\n-2,25\n1250,5\n4,0\n",
        "Title, with a comma\n\nWert;\n1,5;\n-2,25;\n1250,5;\n4;\n",
        "Device,Scope\nGain,20\n\n0,1.5\n1,-2.25\n2,1250.5\n3,4\n",
        "Channel 1\n1.5\n-2.25\n1250.5\n4\n",
        "1.5,-2.25,1250.5,4\n",
        "  1.5000000e+00  -2.2500000e+00   1.2505000D+03   4.0000000e+00",
        ",0\n0,1.5\n1,-2.25\n2,1250.5\n3,4\n",
        "a,1.5\nb,-2.25\nc,1250.5\nd,4\n",
        "1\t1.5\n2\t-2.25\n3\t1250.5\n4\t4\n",
    ],
)
def test_a_table_without_time_takes_the_given_rate(read, text):
    assert read(text, fs=8000) == (VALUES, 8000)
    assert read(text) == (VALUES, 1)


@pytest.mark.parametrize(
    ("stamps", "seconds"),
    [
        (["30/01/2024", "31/01/2024", "01/02/2024", "02/02/2024"], 86400),
        (["1/30/24", "1/31/24", "2/1/24", "2/2/24"], 86400),
        (["01.02.2024", "02.02.2024", "03.02.2024", "04.02.2024"], 86400),
        (["28 Feb 2024", "29-Feb-24", "1 March 2024", '"Mar 2, 2024"'], 86400),
        (["01/02/2024 22:00", "01/02/2024 23:00", "02/02/2024 00:00", "02/02/2024 01:00"], 3600),
        ([f"2024-03-31T{t}" for t in ("00:00+01", "01:00+01", "03:00+02:00", "04:00+0200")], 3600),
        ([45364, 45364.0416666667, 45364.0833333333, 45364.125], 3600),
        (["59:59.0", "59:59.5", "00:00.0", "00:00.5"], 0.5),
        ([45352.4166666667, 45352.4166782407, 45352.4166898148, 45352.4167013889], 1),
    ],
)
def test_dates_are_time_stamps(read, stamps, seconds):
    samples, fs = read(with_times("time,x", *stamps))
    assert samples == VALUES
    assert fs == pytest.approx(1 / seconds, rel=1e-12)


@pytest.mark.parametrize(
    ("fs", "form", "rows"),
    [(360, ".3f", 2000), (44100, ".6f", 300), (48000, ".5g", 3000), (8000, ".3f", 4000)],
)
def test_rounded_stamps_give_the_true_rate(read, fs, form, rows):
    text = "time,x\n" + "".join(f"{n / fs:{form}},{n % 7}\n" for n in range(rows))
    assert read(text) == ([n % 7 for n in range(rows)], fs)


def test_uneven_stamps_are_resampled_with_a_note(read, caplog):
    text = "time,x\n" + "".join(f"{t},{3 * t}\n" for t in (0, 0.1, 0.35, 0.4, 1))
    samples, fs = read(text)
    assert (samples, fs) == (pytest.approx([0, 0.75, 1.5, 2.25, 3]), 4)
    assert "uneven" in caplog.text
    assert read(text, fs=10) == (pytest.approx(0.3 * np.arange(11)), 10)


def test_a_missing_row_is_filled_in_and_keeps_the_rate(read, caplog):
    text = "time_ms,x\n" + "".join(f"{t},{2 * t}\n" for t in range(100) if t != 50)
    assert read(text) == (pytest.approx(list(range(0, 200, 2))), 1000)
    assert "resampled" in caplog.text


def test_a_unit_that_is_guessed_is_told_and_fs_settles_it(read, caplog):
    text = with_times("time,x", 0, 10, 20, 30)
    assert read(text) == (VALUES, 0.1)
    assert "taken as seconds" in caplog.text
    assert read(text, fs=100) == (VALUES, 100)


def test_columns_are_chosen_by_name_index_or_list(read, caplog):
    right = [9, 8, 7, 6]
    both = [list(pair) for pair in zip(VALUES, right, strict=True)]
    with caplog.at_level(logging.WARNING):
        assert read(CLEAN)[0] == VALUES
    assert "'left'" in caplog.text
    assert "1000 Hz" in caplog.text
    assert read(CLEAN, 2)[0] == read(CLEAN, "2")[0] == read(CLEAN, " RIGHT")[0] == right
    assert read(CLEAN, "all")[0] == read(CLEAN, "left,2")[0] == read(CLEAN, [1, "right"])[0] == both


def test_complex_cells(read):
    assert read("1+2i\n(0.5-1e-3j)\n-3j\n4\n")[0] == [1 + 2j, 0.5 - 0.001j, -3j, 4]


def test_a_fault_far_below_the_head_is_found(read):
    rows = [f"{n / 8},0" for n in range(3000)]
    with pytest.raises(fd.FlowError, match=r"t.csv:2502: .*'1_0'"):
        read("\n".join(["time,x", *rows[:2500], "312.5,1_0", *rows[2501:]]))


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        (CLEAN.replace("-2.25", ""), None, r":3: column 1 \('left'\) has an empty cell"),
        (CLEAN.replace("1.5", ""), None, ":2: .* empty cell"),
        (CLEAN.replace("1.5", "n/a"), None, ":2: .*'n/a', which is not a number"),
        (CLEAN.replace("0.000", "#REF!"), None, ":2: .*'#REF!'"),
        (CLEAN.replace("0.000", "start"), None, ":2: .*'start'"),
        (CLEAN.replace("-2.25", "NaN"), None, ":3: .*'NaN'"),
        (CLEAN.replace("-2.25", "1e999"), None, ":3: .* too large"),
        (CLEAN.replace("-2.25", "(2.25)"), None, ":3: .* not a number"),
        (CLEAN.replace("1250.5", "1,250.5"), None, ":4: this row has 4 cells"),
        (CLEAN.replace(".", ","), None, "header has 3 names|row has"),
        (CLEAN.replace("0.002", "0.0005"), None, ":4: the time goes backwards"),
        (CLEAN + "Total,1253.75,30\n", None, ":6: .*'Total'"),
        (CLEAN + CLEAN, None, ":6: .*'time'"),
        (CLEAN + "0.004", None, ":6: .* empty cell"),
        (GERMAN.replace("-2,25", "-2.25"), None, ":3: .* decimal mark"),
        ("time,x\n,0\n1,1\n1.5,0\n", None, ":2: .* empty cell"),
        ("index,volts\n0,\n1,\n2,\n", None, "no column of numbers beside"),
        ("time,x\n0,1\n1,9.91E37\n", None, ":3: .* mark for no value"),
        ("x\nn/a\n1.5\n2.5\n", None, ":2: .*'n/a'"),
        ("x\n1.5\n2.5\nerror\n", None, ":4: .*'error'"),
        ("time,x\n0,1.5 V\n1,2.5 V\n", None, ":2: .*'1.5 V'"),
        ('n\tx\n0\t"1,250"\n1\t"2,500"\n', None, ":2: .* decimals or thousands"),
        ("5,25\n3,5\n7,75\n", None, "one number with a decimal comma, or two"),
        (with_times("date,x", *(f"0{k}/02/2024" for k in range(1, 5))), None, "day or the month"),
        (with_times("date,x", *(f"2023-02-{k}" for k in range(26, 30))), None, ":5: .*2023-02-29"),
        ("Frequency (Hz),dB\n10,0\n100,-3\n1000,-20\n", None, "not a time signal"),
        ("time,x\n", None, "no rows of numbers"),
        ("", None, "empty"),
        (b"PK\3\4" + bytes(50), None, "workbook"),
        (bytes(range(256)), None, "neither a table"),
        (CLEAN, "lefft", "no column 'lefft'. Did you mean 'left'"),
        (CLEAN, 3, "no column 3"),
        (CLEAN, 0, "is the time"),
        (CLEAN.replace("right", "left"), "left", "2 columns are called"),
    ],
)
def test_a_fault_is_refused_with_its_line_and_cause(read, text, column, message):
    with pytest.raises(fd.FlowError, match=message):
        read(text, column)


def test_a_rate_that_contradicts_the_stamps_is_refused(read):
    with pytest.raises(fd.FlowError, match="1000 Hz, not the 8000 Hz"):
        read(CLEAN, fs=8000)


@pytest.mark.parametrize(
    ("name", "column", "rows", "fs", "first"),
    [
        ("csv/rigol_ds2072a.csv", "CH2", 1400, 200e3, 0.008),
        ("csv/rigol_ds1102e.csv", None, 600, 50e6, 4.4),
        ("csv/tektronix_tbs1072b.csv", None, 2500, 250, 1.84),
        ("csv/keysight_2ch.csv", "2", 2000, 1e9, -201.00502e-6),
        ("csv/siglent_sds1202xe.csv", None, 4000, 500e3, 1.16),
        ("csv/ltspice_transient.txt", "v(n002)", 791, pytest.approx(790 / 1.8e-3), 0.1216658),
        ("csv/audacity_indexed.txt", None, 1024, 1, 0),
        ("csv/phone_accel_uneven.csv", 3, 1700, pytest.approx(100.60, abs=0.005), 10.035296),
        ("csv/phone_accel_phyphox.csv", None, 1200, pytest.approx(100.276, abs=5e-4), 0.2908451843),
        ("ecg/mitdb100_mlii_5min.csv", None, 108000, 360, -0.145),
    ],
)
def test_real_exports(data, name, column, rows, fs, first):
    samples, rate = fd.read_signal(data / name, column)
    assert (samples.shape, rate, samples[0]) == ((rows,), fs, first)


def test_a_real_ac_sweep_is_refused(data):
    with pytest.raises(fd.FlowError, match="not a time signal"):
        fd.read_signal(data / "csv/ltspice_ac.txt")


WAVE = [0.5, -0.25, 0.125, 0.75, -0.5, 0.3, 0.1, -0.7, 0.2, 0.9, -0.1, 0.4]
TIMES = [k / 1000 for k in range(len(WAVE))]


def lines(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    "rows",
    [
        [*zip(WAVE, TIMES, strict=True)],
        [*zip(range(12), TIMES, WAVE, strict=True)],
        [TIMES, WAVE],
        [["t", *TIMES], ["volts", *WAVE]],
        [[0, 1], *zip(TIMES, WAVE, strict=True)],
        [[0, 1, 2], *zip(TIMES, WAVE, WAVE, strict=True)],
    ],
    ids=["time last", "index first", "rows", "named rows", "pandas", "pandas of 3"],
)
def test_a_bare_array_is_read_however_it_is_laid_out(read, rows):
    assert read(lines(rows)) == (WAVE, 1000)


def test_a_later_column_that_rises_can_be_the_signal(read):
    assert read(lines(zip(WAVE, TIMES, strict=True)), column=1) == (TIMES, 1)
    assert read(lines(zip(WAVE, range(12), strict=True)), fs=8000) == (WAVE, 8000)


def test_an_impulse_at_time_zero_is_no_header(read):
    assert read("0,1\n0.5,0.5\n1.0,0.25\n") == ([1, 0.5, 0.25], 2)


def test_a_file_that_is_cut_in_its_last_row_gets_a_note(read, caplog):
    read(CLEAN + "0.004,1")
    assert "ends in the middle of line 6" in caplog.text


LONG = [round(np.sin(0.7 * k), 3) for k in range(600)]


def packets(header):
    """Rows that arrive four at a time, with a counter that wraps, a clock and stamps since 1970."""
    arrivals = [16 * (k // 4) for k in range(600)]
    return header + lines(
        (k % 256, x, f"10:00:{ms / 1000:06.3f}", 1600000000000 + ms)
        for k, (x, ms) in enumerate(zip(LONG, arrivals, strict=True))
    )


@pytest.mark.parametrize("header", ["%Sample Rate = 250.0 Hz\n", ""])
def test_stamps_of_arrival_leave_the_rows_as_they_are(read, caplog, header):
    assert read(packets(header), "all") == (LONG, 250)
    assert "times of arrival" in caplog.text


def test_a_stated_rate_outweighs_jitter_but_not_a_lost_row_or_another_clock(read, caplog):
    def table(times):
        return "Sample rate: 100 Hz\ntime,x\n" + lines(zip(times, LONG, strict=False))

    assert read(table(k / 100 + 0.003 * (k % 3) for k in range(600))) == (LONG, 100)
    assert read(table(k // 10 / 10 + k % 10 / 500 for k in range(600))) == (LONG, 100)
    samples, fs = read(table(k / 100 for k in range(601) if k != 50))
    assert (len(samples), fs) == (601, 100)
    assert read(table(k / 50 for k in range(600))) == (LONG, 50)
    assert "the header states 100 Hz" in caplog.text


@pytest.mark.parametrize(
    "header",
    [
        "'sample interval','x'\n'0.004 sec','mV'",
        "Interval=\t4 ms\nn,x",
        '# {"sampling rate": 250, "bits": 10}\nn,x',
        "Sampled at 0.25 kS/s\nn,x",
        "sample_rate_hz,250\nn,x",
        "Heart rate: 60\nSample rate: 4 ms\nn,x",
        "fs = 250\ntime,x",
    ],
)
def test_the_ways_to_state_a_rate(read, header):
    assert read(f"{header}\n" + lines(enumerate(WAVE))) == (WAVE, 250)


@pytest.mark.parametrize("remark", ["dt = 1/360", "Recorded with 360 Hz"])
def test_a_rate_that_is_not_understood_is_quoted(read, caplog, remark):
    assert read(f"{remark}\nn,x\n" + lines(enumerate(WAVE))) == (WAVE, 1)
    assert f"line 1 may state a rate, but not plainly: '{remark}'" in caplog.text


def test_no_clock_or_counter_is_the_default_signal(read):
    rows = [(t, 1700000000 + k // 5, 3 * k, 1000 * t, WAVE[k]) for k, t in enumerate(TIMES)]
    text = "time,host,Packet,t_ms,x\n" + lines(rows)
    assert read(text) == read(text, "all") == (WAVE, 1000)
    assert read(text, "packet")[0] == [3 * k for k in range(12)]


def test_a_counter_may_wrap_but_not_jump(read):
    assert read(lines((k % 256, x) for k, x in enumerate(LONG))) == (LONG, 1)
    lost = lines((k % 256, x) for k, x in enumerate(LONG) if k != 300)
    with pytest.raises(fd.FlowError, match=":301: the sample numbers"):
        read(lost)
    assert read(lost, time="none")[0] == LONG[:300] + LONG[301:]


@pytest.mark.parametrize("levels", [(0, 1, 0, 1, 0, 0), (0, 3, 1, 3, 0, 0)])
def test_a_row_for_each_change_holds_its_level(read, levels):
    text = "Time [s],Channel 0\n" + lines(zip((0, 1, 1.5, 4, 4.1, 6), levels, strict=True))
    assert read(text) == (np.repeat(levels, [10, 5, 25, 1, 19, 1]).tolist(), 10)
    assert read(text, fs=30) == (np.repeat(levels, [30, 15, 75, 3, 57, 1]).tolist(), 30)


def test_a_switch_that_is_polled_keeps_the_rate_of_its_rows(read):
    text = "time,on\n" + lines((k / 100 + 0.001 * (k % 3), k // 20 % 2) for k in range(100))
    samples, fs = read(text)
    assert (len(samples), set(samples), fs) == (100, {0, 1}, pytest.approx(100))


@pytest.mark.parametrize("marks", [("∞", "-∞"), ("Inf", "-Infinity"), ("9.9E+37", "-9.9E37")])
def test_cells_over_range_are_clipped_and_counted(read, caplog, marks):
    text = "time,x\n" + lines(zip(TIMES, [marks[0], 0.5, marks[1], -0.25, 0], strict=False))
    assert read(text) == ([0.5, 0.5, -0.25, -0.25, 0], 1000)
    assert "2 over-range cells" in caplog.text


def test_the_user_overrules_the_time(read, cli):
    text = "a,b,x\n" + lines((2 * k, 5 * k, x) for k, x in enumerate(WAVE))
    assert read(text, "x") == (WAVE, 0.5)
    assert read(text, "x", time="b", time_unit="ms") == (WAVE, 200)
    assert read(text, "a", fs=10, time="none") == (list(range(0, 24, 2)), 10)
    shown = cli("check", "t.csv", "--time", "1", "--time-unit", "us").output
    assert "12 samples at 200000 Hz" in shown
    assert "column 1 ('b'): time" in shown
    ran = cli("run", "echo", "-i", "t.csv", "--time", "b", "--time-unit", "ms").output
    assert "at 200 Hz" in ran
    with pytest.raises(fd.FlowError, match="not a unit of time"):
        read(text, time_unit="Hz")


@pytest.mark.parametrize("form", SAME)
def test_the_size_of_the_blocks_changes_nothing(read, monkeypatch, form):
    monkeypatch.setattr(reader, "_BYTES_AT_ONCE", 23)
    monkeypatch.setattr(streamed, "_VALUES_AT_ONCE", 3)
    monkeypatch.setattr(streamed, "_SPOOLED_BYTES", 16)
    assert read(SAME[form], "left") == (VALUES, 1000)


@pytest.mark.parametrize(
    "form", ["clean", "crlf", "spaces", "decimal commas", "text column", "trailing separators"]
)
def test_a_clean_table_is_not_read_cell_by_cell(read, monkeypatch, form):
    monkeypatch.setattr(body, "split", lambda text, separator: text.split())
    monkeypatch.setattr(body, "TableRow", None)
    assert read(SAME[form], "left") == (VALUES, 1000)


LOGGED = {
    "units and processing": (
        '"TOA5","Mast","CR1000","12","Std.32"\n"TIMESTAMP","RECORD","Ux","Uy"\n'
        '"TS","RN","m/s","m/s"\n"","","Smp","Smp"\n',
        '"2020-01-01 00:00:0{k}",{k},7,{value}\n',
    ),
    "units with blanks": ("Frame,Sub Frame,Ux,Uy\n,,N,N\n", "1,{k},7,{value}\n"),
    "merged names": (",Time,Wind,\n,s,Ux,Uy\n", "{k},{k},7,{value}\n"),
    "names above settings": ("ChannelTitle=\tUx\tUy\nRange=\t2 mV\t10 V\n", "{k}\t7\t{value}\n"),
}


@pytest.mark.parametrize("name", LOGGED)
def test_a_column_is_named_in_a_header_of_several_rows(read, name):
    header, row = LOGGED[name]
    text = header + "".join(row.format(k=k, value=value) for k, value in enumerate(VALUES))
    assert read(text, "Uy")[0] == VALUES
    if name != "units with blanks":
        assert read(text)[0] == [7] * 4


@pytest.mark.parametrize("remark", ["Sample Rate,512.5 hertz", "// Update Rate: 512.5Hz"])
def test_a_rate_above_a_single_column(read, remark):
    assert read("\n".join([remark, "Unit,mV", *map(str, VALUES)])) == (VALUES, 512.5)


def test_a_guessed_column_that_never_changes_is_noted(read, caplog):
    read("time,device,x\n0,7,1.5\n1,7,2.5\n2,7,0.5\n")
    assert "its value never changes; --column chooses" in caplog.text


def test_a_ramp_is_the_signal_on_either_side_of_the_time(read):
    assert read("x,time\n1.5,0\n2.5,0.5\n3.5,1\n") == ([1.5, 2.5, 3.5], 2)
    assert read("time,x\n0,1.5\n0.5,2.5\n1,3.5\n") == ([1.5, 2.5, 3.5], 2)
    with pytest.raises(fd.FlowError, match="no column of numbers beside"):
        read("index,time\n0,0\n1,0.5\n2,1\n")


def test_each_column_is_clipped_to_its_own_extremes(read):
    text = "t,a,b\n0,1,inf\n1,-inf,20\n2,3,10\n"
    assert read(text, "all") == ([[1, 20], [1, 20], [3, 10]], 1)
    with pytest.raises(fd.FlowError, match=r"every cell of column 2 \('b'\) is over range"):
        read("t,a,b\n0,1,inf\n1,5,inf\n2,3,inf\n", "all")
