"""The formats that laboratories keep, on files that their own libraries write, and on real ones."""

import datetime
import gzip
import json
import os
import sys
from pathlib import Path

import h5py
import nptdms
import numpy as np
import openpyxl
import pyarrow
import pyarrow.parquet
import pyedflib
import pytest
import scipy.io
import sigmf
import wfdb

import flowdsp as fd
from flowdsp.files import signals
from flowdsp.files.coefficients import read_coefficients
from flowdsp.files.formats import streamed
from flowdsp.files.formats.base import FileOptions

COUNTS = np.random.default_rng(3).integers(-2000, 2000, (1000, 2))
X = COUNTS / 2**15
FS = 250


@pytest.fixture(autouse=True)
def small_blocks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(streamed, "_VALUES_AT_ONCE", 602)


def write_wfdb(counts=COUNTS, fmt="212"):
    scale = {"adc_gain": [2.0**15] * 2, "baseline": [0, 0]}
    wfdb.wrsamp("r", FS, ["mV"] * 2, ["a", "b"], d_signal=counts, fmt=[fmt] * 2, **scale)
    return "r.hea"


def write_edf(name="r.edf", rates=(FS, FS), columns=X.T):
    scale = {"physical_min": -1, "physical_max": 0.5, "digital_min": -32768, "digital_max": 16384}
    headers = [
        {"label": label, "dimension": "uV", "sample_frequency": rate, **scale}
        for label, rate in zip("ab", rates, strict=True)
    ]
    counts = [np.ascontiguousarray(column * 2**15, np.int32) for column in columns]
    pyedflib.highlevel.write_edf(name, counts, headers, digital=True)
    return name


def write_sigmf():
    COUNTS.astype(">i2").tofile("r.sigmf-data")
    facts = {"core:datatype": "ri16_be", "core:sample_rate": FS, "core:num_channels": 2}
    record = sigmf.SigMFFile(data_file="r.sigmf-data", global_info=facts)
    record.add_capture(0)
    record.tofile("r.sigmf-meta")
    return "r.sigmf-meta"


def write_hdf5():
    with h5py.File("r.h5", "w") as file:
        file.create_dataset("run/x", data=X, compression="gzip")
        file["run"].attrs["sample_rate"] = FS
        file["other/fs"] = 1.0
    return "r.h5"


def write_mat73():
    with h5py.File("r.mat", "w", userblock_size=512) as file:
        file["s/x"] = X.T
        file["s/fs"] = [[float(FS)]]
        file["s/name"] = np.zeros((5000, 1), np.uint16)
        file["s/name"].attrs["MATLAB_class"] = np.bytes_("char")
    with open("r.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    return "r.mat"


def write_tdms():
    facts = {"wf_increment": 1 / FS, "unit_string": "V"}
    with nptdms.TdmsWriter("r.tdms") as writer:
        for part in np.split(X, 4):
            channels = zip("ab", part.T.copy(), strict=True)
            writer.write_segment([nptdms.ChannelObject("g", n, x, facts) for n, x in channels])
    return "r.tdms"


def write_parquet():
    stamps = np.datetime64("2024-03-01", "ns") + np.arange(1000) * np.timedelta64(4, "ms")
    table = pyarrow.table({"when": stamps, "a": X[:, 0], "note": ['"x"\n'] * 1000, "b": X[:, 1]})
    pyarrow.parquet.write_table(table, "r.parquet", row_group_size=300)
    return "r.parquet"


def write_xlsx():
    book = openpyxl.Workbook()
    book.active.append(["Notes", 1])
    sheet = book.create_sheet("Run 1")
    for row in [["Bench 2"], [], ["Time (ms)", "a", "b"]]:
        sheet.append(row)
    for k, row in enumerate(X.tolist()):
        sheet.append([4 * k, *row])
    book.save("r.xlsx")
    return "r.xlsx"


def write_lvm(second_step="0,004"):
    def segment(step, rows):
        text = f"\t\nChannels\t2\nDelta_X\t{step}\t{step}\n***End_of_Header***\n"
        text += "X_Value\ta\tb\tComment\n"
        return text + "".join(f"\t{a}\t{b}\n" for a, b in rows.tolist()).replace(".", ",")

    head = "LabVIEW Measurement\t\nX_Columns\tNo\n***End_of_Header***\n"
    Path("r.lvm").write_text(head + segment("0,004", X[:400]) + segment(second_step, X[400:]))
    return "r.lvm"


WRITERS = {
    "wfdb": write_wfdb,
    "edf": write_edf,
    "bdf": lambda: write_edf("r.bdf"),
    "sigmf": write_sigmf,
    "hdf5": write_hdf5,
    "mat 7.3": write_mat73,
    "tdms": write_tdms,
    "parquet": write_parquet,
    "xlsx": write_xlsx,
    "lvm": write_lvm,
}


@pytest.mark.parametrize("kind", WRITERS)
def test_a_format_gives_its_samples_and_rate_in_chunks_of_any_size(kind):
    name = WRITERS[kind]()
    samples, fs = fd.read_signal(name, "all")
    assert fs == FS
    np.testing.assert_allclose(samples, X, rtol=1e-14)
    for size in (1, 7, 301, 5000):
        with signals.reading(name, FileOptions("all")) as recording:
            pieces = [recording.read(size) for _ in range(1000 // size + 1)]
        np.testing.assert_array_equal(np.concatenate(pieces), samples)


@pytest.mark.parametrize("kind", ["wfdb", "edf", "tdms", "parquet", "xlsx", "lvm"])
def test_a_channel_is_chosen_by_name_and_the_first_by_default(kind, caplog):
    name = WRITERS[kind]()
    np.testing.assert_allclose(fd.read_signal(name)[0], X[:, 0])
    assert "--column chooses among 2" in caplog.text
    np.testing.assert_allclose(fd.read_signal(name, "B,a")[0], X[:, ::-1])
    with pytest.raises(fd.FlowError, match="there is no (channel|column) 'c'"):
        fd.read_signal(name, "c")


@pytest.mark.parametrize("kind", WRITERS)
def test_a_damaged_file_is_refused(kind):
    name = WRITERS[kind]()
    path = Path({"wfdb": "r.dat", "sigmf": "r.sigmf-data"}.get(kind, name))
    path.write_bytes(path.read_bytes()[:40])
    with pytest.raises(fd.FlowError, match=f"{name}: .*(cut short|no signal)"):
        fd.read_signal(name)


@pytest.mark.parametrize("kind", ["edf", "bdf", "tdms"])
def test_a_file_that_lacks_its_end_is_read_with_a_note(kind, caplog):
    path = Path(WRITERS[kind]())
    path.write_bytes(path.read_bytes()[:-2500])
    samples, _ = fd.read_signal(path)
    assert 0 < len(samples) < 1000
    np.testing.assert_allclose(samples, X[: len(samples), 0])
    assert "cut short" in caplog.text


@pytest.mark.parametrize("kind", ["edf", "hdf5", "tdms", "parquet", "xlsx", "lvm"])
@pytest.mark.parametrize("name", ["other.raw", "other.csv"])
def test_the_first_bytes_outweigh_the_suffix(kind, name):
    Path(WRITERS[kind]()).rename(name)
    np.testing.assert_allclose(fd.read_signal(name, "all")[0], X)


@pytest.mark.parametrize("name", ["x.raw", "x.csv"])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Title: a\nDate: b\nPlotname: Transient\n1 2\n".encode("utf-16-le"), "SPICE"),
        (b"Title: a\nDate: b\nPlotname: Transient\nValues:\n0 0\n1 2\n", "SPICE"),
        (gzip.compress(b"1\n2\n", mtime=0), "compressed"),
        (b"; taps\nRadix = 10;\nCoefData = 5,\n1,\n2,\n3;\n", "Xilinx"),
    ],
)
def test_a_foreign_format_is_refused_by_name(name, content, message):
    Path(name).write_bytes(content)
    with pytest.raises(fd.FlowError, match=message):
        fd.read_signal(name)


def test_a_missing_library_gives_the_pip_command(monkeypatch):
    name = write_tdms()
    monkeypatch.setitem(sys.modules, "nptdms", None)
    with pytest.raises(fd.FlowError, match=r'pip install "flowdsp\[formats\]"'):
        fd.read_signal(name)


def test_a_wfdb_record_needs_both_files_and_either_names_it(cli):
    write_wfdb()
    np.testing.assert_array_equal(fd.read_signal("r.dat", "b")[0], X[:, 1])
    assert "overwrite an input" in cli("run", "echo", "-i", "r.hea", "-o", "r.dat", status=1).output
    Path("r.dat").unlink()
    with pytest.raises(fd.FlowError, match="data file 'r.dat' is missing"):
        fd.read_signal("r.hea")


def test_an_invalid_sample_holds_the_one_before(caplog):
    counts = COUNTS.copy()
    counts[[0, 300, 301, 302], 0] = -2048
    wanted = X[:, 0].copy()
    wanted[0], wanted[300:303] = wanted[1], wanted[299]
    np.testing.assert_array_equal(fd.read_signal(write_wfdb(counts))[0], wanted)
    assert "4 invalid samples" in caplog.text


def test_channels_keep_their_own_rates():
    name = write_edf(rates=(FS, 50), columns=[X[:, 0], X[:200, 1]])
    samples, fs = fd.read_signal(name, "b")
    assert (samples.tolist(), fs) == (pytest.approx(X[:200, 1].tolist()), 50)
    with pytest.raises(fd.FlowError, match="'b' has 200 samples at 50 Hz"):
        fd.read_signal(name, "all")


def test_a_change_of_rate_between_lvm_segments_is_refused():
    with pytest.raises(fd.FlowError, match="r.lvm:411: the step Delta_X changes"):
        fd.read_signal(write_lvm("0,002"))


def test_a_tdms_channel_of_stamps_gives_the_rate():
    channels = {"Time (ms)": 4.0 * np.arange(1000), "a": X[:, 0].copy()}
    with nptdms.TdmsWriter("r.tdms") as writer:
        writer.write_segment([nptdms.ChannelObject("g", *each) for each in channels.items()])
    samples, fs = fd.read_signal("r.tdms")
    assert (samples.tolist(), fs) == (X[:, 0].tolist(), FS)


@pytest.mark.parametrize(
    "objects",
    [
        [nptdms.RootObject({"Sample Rate (Hz)": FS}), nptdms.ChannelObject("g", "a", X[:, 0] * 1)],
        [
            nptdms.ChannelObject("g", "Time", np.arange(1000) / FS, {"wf_increment": 1.0}),
            nptdms.ChannelObject("g", "a", X[:, 0] * 1, {"wf_increment": 1.0}),
        ],
    ],
)
def test_tdms_without_a_true_increment(objects):
    with nptdms.TdmsWriter("r.tdms") as writer:
        writer.write_segment(objects)
    assert fd.read_signal("r.tdms")[1] == FS


@pytest.mark.parametrize(
    ("name", "values", "attributes"),
    [
        ("time", 4.0 * np.arange(1000), {"units": "ms"}),
        ("time", 4.0 * np.arange(1000), {"units": np.bytes_("milliseconds since 2020-01-01")}),
        ("timestamps", 17 * 10**17 + 4 * 10**6 * np.arange(1000), {}),
        ("starting_time", 0.0, {"rate": FS}),
        ("gain", 2.0, {"Sampling Rate (Hz)": FS}),
    ],
)
def test_the_ways_in_which_hdf5_gives_a_rate(name, values, attributes):
    with h5py.File("r.h5", "w") as file:
        file["run/data"] = X[:, 0]
        file.create_dataset(f"run/{name}", data=values).attrs.update(attributes)
    samples, fs = fd.read_signal("r.h5")
    assert (samples.tolist(), fs) == (X[:, 0].tolist(), FS)


def test_a_fill_value_is_no_sample():
    with h5py.File("r.h5", "w") as file:
        file["v"] = np.array([2, -32768, 4], "i2")
        file["v"].attrs.update(scale_factor=0.5, _FillValue=np.int16(-32768))
    np.testing.assert_array_equal(fd.read_signal("r.h5")[0], [1, np.nan, 2])


def test_an_input_takes_the_channel_that_is_named_like_it():
    wfdb.wrsamp("r", FS, ["mV"] * 2, ["EEG C3", "ECG II"], p_signal=X, fmt=["16"] * 2)
    for port, name in [("ecg", "ECG II"), ("x", "EEG C3")]:
        with signals.reading("r.hea", FileOptions(port=port)) as recording:
            assert name in recording.taken


def test_a_sheet_is_chosen_by_name_and_may_hold_dates():
    book = openpyxl.Workbook()
    book.active.append([1.5])
    sheet = book.create_sheet("Log")
    for k in range(5):
        sheet.append([datetime.datetime(2024, 3, 1, 0, 0, 2 * k), 1.234 * (k % 2)])
    book.save("r.xlsx")
    samples, fs = fd.read_signal("r.xlsx", "log!1")
    assert (samples.tolist(), fs) == ([0, 1.234, 0, 1.234, 0], 0.5)
    assert fd.read_signal("r.xlsx", "Sheet!")[0].tolist() == [1.5]


def test_parquet_with_numbered_columns_takes_the_rate_of_its_metadata():
    table = pyarrow.table({"0": X[:, 0], "1": COUNTS[:, 1]}, metadata={"fs": "250"})
    pyarrow.parquet.write_table(table, "r.parquet")
    samples, fs = fd.read_signal("r.parquet")
    assert (samples.tolist(), fs) == (X[:, 0].tolist(), FS)


def test_frames_that_the_release_wrote_are_not_turned():
    spectra = np.arange(31 * 257.0).reshape(31, 257)
    scipy.io.savemat("r.mat", {"y": spectra, "fs": 31.25}, oned_as="column")
    np.testing.assert_array_equal(fd.read_signal("r.mat")[0], spectra)


def test_long_rows_are_turned_unless_the_user_says_no():
    rows = np.arange(1000.0).reshape(2, 500)
    scipy.io.savemat("r.mat", {"y": rows, "fs": 250.0})
    np.testing.assert_array_equal(fd.read_signal("r.mat")[0], rows.T)
    np.testing.assert_array_equal(fd.read_signal("r.mat", time="none")[0], rows)


def test_channels_in_rows_are_turned_unless_flowdsp_wrote_them(caplog):
    scipy.io.savemat("r.mat", {"val": X.T})
    np.testing.assert_array_equal(fd.read_signal("r.mat")[0], X)
    assert "2 rows are taken as channels" in caplog.text
    fd.write_signal("frames.mat", X.T, 10)
    np.testing.assert_array_equal(fd.read_signal("frames.mat")[0], X.T)


@pytest.mark.parametrize("name", ["w.sigmf-meta", "w.sigmf-data", "w.sigmf"])
@pytest.mark.parametrize("sample_format", [None, "int16"])
def test_written_sigmf_is_read_by_its_library(name, sample_format):
    iq = X[:, 0] + 1j * X[:, 1]
    fd.write_signal(name, iq, 2.4e6, sample_format=sample_format)
    record = sigmf.fromfile(name)
    record.validate()
    assert record.get_global_field("core:sample_rate") == 2.4e6
    np.testing.assert_array_equal(record.read_samples(), iq)
    samples, fs = fd.read_signal(name)
    assert (samples.tolist(), fs) == (iq.tolist(), 2.4e6)


def test_sigmf_keeps_64_bits_and_a_failure_keeps_the_old_pair():
    fd.write_signal("w.sigmf-meta", X / 3, FS, sample_format="float64")
    with pytest.raises(fd.FlowError, match="NaN"):
        fd.write_signal("w.sigmf-meta", [np.nan], FS, sample_format="int16")
    assert sorted(path.name for path in Path().iterdir()) == ["w.sigmf-data", "w.sigmf-meta"]
    assert json.loads(Path("w.sigmf-meta").read_text())["global"]["core:datatype"] == "rf64_le"
    np.testing.assert_array_equal(fd.read_signal("w.sigmf-data")[0], X / 3)


def test_sigmf_metadata_cannot_name_data_in_another_folder():
    Path("inner").mkdir()
    np.ones(8, "<f4").tofile("samples.bin")
    facts = {"core:datatype": "rf32_le", "core:dataset": os.path.abspath("samples.bin")}
    for path in ("r.sigmf-meta", "inner/r.sigmf-meta"):
        Path(path).write_text(json.dumps({"global": facts, "captures": [], "annotations": []}))
    assert fd.read_signal("r.sigmf-meta")[0].tolist() == [1] * 8
    with pytest.raises(fd.FlowError, match="lies in another folder"):
        fd.read_signal("inner/r.sigmf-meta")


def test_check_counts_invalid_values_and_tells_of_a_rate_that_does_not_fit(cli):
    np.savez("r.npz", x=[1, np.nan, 3], fs=FS)
    shown = cli("check", "r.npz", "--fs", "100").output
    assert "from 1 to 3, over 0.012 s; NaN or infinite: 1" in shown
    assert "a run would refuse --fs 100" in shown


def test_check_shows_what_a_file_holds(cli):
    shown = cli("check", write_wfdb(), "--column", "b").output
    assert "r.hea: channel 'b' in mV, 1000 samples at 250 Hz" in shown
    assert "channel 0: 'a' in mV" in shown
    assert f"from {X[:, 1].min():.6g} to {X[:, 1].max():.6g}, over 4 s" in shown


@pytest.mark.parametrize(
    "text",
    [
        "; a remark\nRadix = 16;\nCoefficient_Width = 16;\nCoefData = ff00,\n2000,\n0001;\n",
        "radix=16; coefficient_width=15;\ncoefdata=7f00 2000 1\n;",
        "radix=16;\ncoefficient_width=15;\ncoefdata=ff00,2000,0001; a remark",
        "radix=10;\ncoefdata=\n-256,\n; a remark\n8192,1;",
        "memory_initialization_radix=2;\nmemory_initialization_vector=111111100000000,"
        "010000000000000,000000000000001;",
    ],
)
def test_xilinx_lists(text):
    Path("taps.coe").write_text(text)
    assert read_coefficients("taps.coe", "b").tolist() == [-256, 8192, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("radix=16;\ncoefdata=ff00,20", "closing semicolon"),
        ("radix=10;\ncoefdata=ff00;", "not a number of radix 10"),
        ("radix=16;\ncoefficient_width=8;\ncoefdata=1200;", "more than 8 bits"),
    ],
)
def test_a_damaged_xilinx_list_is_refused(text, message):
    Path("taps.coe").write_text(text)
    with pytest.raises(fd.FlowError, match=message):
        read_coefficients("taps.coe")


@pytest.mark.parametrize(
    ("name", "shape", "fs", "first"),
    [
        ("mitdb108_5min.hea", (108000, 2), 360, [-0.125, -0.78]),
        ("mitdb200_5min.hea", (108000, 2), 360, [0.35, 0.105]),
        ("mitdb208_5min.dat", (108000, 2), 360, [-0.105, 0.19]),
        ("118e06.csv", (43200,), 1, [-7.565]),
        ("v102s.hea", (75000, 4), 250, [-26 / 2281]),
        ("a103l.hea", (82500, 3), 250, [-171 / 7247]),
        ("a103l.mat", (82500, 3), 1, [-171]),
        ("sigmf_logo.sigmf-meta", (288000, 2), 48000, [-1 / 2**15]),
        ("labview_short.lvm", (10, 2), 25600, [0.914018, 1.204792]),
        ("labview_long_single_header_multi_ch.lvm", (16384, 3), 1 / 0.000977, [0.05253, 0.234571]),
        ("labview_with_comments.lvm", (9, 3), 8 / 9.723275, [1.833787]),
        ("testhdf5_7.4_GLNX86.mat", (9,), 1, [0, np.pi / 4]),
    ],
)
def test_real_records(data, monkeypatch, name, shape, fs, first):
    monkeypatch.setattr(streamed, "_VALUES_AT_ONCE", 99_999)
    samples, rate = fd.read_signal(data / "records" / name, "all")
    assert (samples.shape, rate) == (shape, pytest.approx(fs))
    assert samples.ravel()[: len(first)] == pytest.approx(first)


def test_a_real_edf_without_a_signal_and_a_real_xilinx_list(data):
    with pytest.raises(fd.FlowError, match="no signal"):
        fd.read_signal(data / "records/test_edfann.edf")
    assert read_coefficients(data / "records/fir_v5.coe")[:3].tolist() == [197, -469, 50]
