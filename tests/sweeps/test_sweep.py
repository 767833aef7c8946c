import csv
import os
from concurrent import futures
from multiprocessing import get_context

import numpy as np
import pytest

import flowdsp as fd
from flowdsp.backends.llvm import jit

DECAYS = [0, 0.25, 0.5, 0.75, 0.9]


def echo():
    return fd.load("echo", fs=8, seconds=0.25)


def impulse_energy(**options):
    return fd.sweep(echo(), {"decay": DECAYS}, [1.0], samples=2000, measure="energy(y)", **options)


def test_a_measure_follows_its_closed_form_and_the_points_share_their_code():
    fd.simulate(echo(), [1.0], probe="y")
    compiled, table = jit.host().compiled, impulse_energy(workers=1)
    assert jit.host().compiled == compiled
    assert table.columns == ["decay", "energy(y)", "error"]
    np.testing.assert_allclose(table["energy(y)"], 1 / (1 - np.square(DECAYS)))


def test_every_way_of_running_gives_the_same_table():
    wanted = impulse_energy(workers=1).rows
    assert impulse_energy().rows == impulse_energy(workers=3).rows == wanted
    for pool in (
        futures.ThreadPoolExecutor(2),
        futures.ProcessPoolExecutor(1, get_context("spawn")),
    ):
        with pool:
            assert impulse_energy(executor=pool).rows == wanted


def test_the_grid_is_in_order_and_a_function_may_give_several_columns():
    def ends(out):
        return {"first": out["y"][0] / out["x"][0], "last": out["y"][-1]}

    table = fd.sweep(echo(), {"back": [2, 3], "line.length": [1, 2]}, [5.0, 0, 0], measure=ends)
    assert [tuple(row.values()) for row in table.rows] == [
        (2, 1, 1, 20, ""),
        (2, 2, 1, 10, ""),
        (3, 1, 1, 45, ""),
        (3, 2, 1, 15, ""),
    ]


def test_seeds_give_each_source_another_sequence():
    graph = fd.Graph()
    graph.output("y", graph.add("noise") - graph.add("noise"))
    levels = fd.sweep(graph, {"seed": range(6)}, samples=5000, measure="rms(y)")["rms(y)"]
    assert len(set(levels)) == 6
    np.testing.assert_allclose(levels, np.sqrt(2), rtol=0.05)


def test_a_failing_point_loses_no_other():
    table = fd.sweep(
        echo(), {"decay": [0, 1e200, "oops", 0.5]}, [1.0], samples=9, measure="peak(y)"
    )
    np.testing.assert_equal(table["peak(y)"], [1, np.nan, np.nan, 1])
    assert "block 'back'" in table.rows[1]["error"] and "oops" in table.rows[2]["error"]


def test_a_point_that_ends_its_process_loses_no_other():
    def fatal(out):
        return os._exit(3) if out["y"][2] == 5 else out["y"][2]

    table = fd.sweep(echo(), {"decay": range(12)}, [1.0, 0, 0], measure=fatal, workers=2)
    np.testing.assert_equal(table["fatal"], [*range(5), np.nan, *range(6, 12)])
    assert "its worker failed" in table.rows[5]["error"]


@pytest.mark.parametrize(
    "vary, options, message",
    [
        ({"decya": [1]}, {}, "Did you mean 'decay'"),
        ({"back.valeu": [1]}, {}, "Did you mean 'value'"),
        ({"decay": []}, {}, "'decay' has no values"),
        ({"decay": range(2000), "seconds": range(2000)}, {}, "more than 1000000 points"),
        ({"decay": [1]}, {"measure": None}, "nothing to measure"),
        ({"decay": [1]}, {"measure": "rms(y"}, "cannot read the expression"),
    ],
)
def test_mistakes_are_refused_before_any_point_runs(vary, options, message):
    with pytest.raises(fd.FlowError, match=message):
        fd.sweep(echo(), vary, [1.0], **{"measure": "rms(y)", **options})


def test_the_command_sweeps_ranges_and_files(cli, tmp_path):
    for name, level in (("a.wav", 0.25), ("=b.wav", 0.5)):
        fd.write_signal(tmp_path / name, [level, 0, 0], 8)
    (tmp_path / "c.wav").write_text("not audio")
    files = ["-i", "a.wav", "-i", "x==b.wav", "-i", "c.wav"]
    measure = ["--measure", "y[1] / x[0]", "--measure", "peak(x)"]
    done = cli(
        "sweep",
        "echo",
        *files,
        "--vary",
        "decay=0..0.3:0.1",
        *measure,
        "-o",
        "t.csv",
        "--plot",
        "t.svg",
    )
    assert "4 of 12 points failed" in done.stderr and "peak(x)" in (tmp_path / "t.svg").read_text()
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert [row["x"] for row in rows[::4]] == ["a.wav", "'=b.wav", "c.wav"]
    assert [row["decay"] for row in rows[:4]] == ["0.0", "0.1", "0.2", "0.3"]
    assert [float(row["y[1] / x[0]"]) for row in rows[4:8]] == [0, 0.1, 0.2, 0.3]
    assert "c.wav" in rows[-1]["error"]


def test_the_command_explains_its_mistakes(cli):
    run = ["sweep", "echo", "--vary", "decay=0.1,0.2"]
    assert "0.2" in cli(*run, "--measure", "rms(y)").stdout
    assert "unknown signal 'z'" in cli(*run, "--measure", "rms(z)", status=1).stderr
    assert ".csv" in cli(*run, "--measure", "rms(y)", "-o", "t.wav", status=1).stderr
    assert "empty" in cli("sweep", "echo", "--vary", "decay=3..1", status=2).stderr


def test_a_file_without_the_column_fails_in_its_own_row(cli, tmp_path):
    (tmp_path / "u.csv").write_text("time,a,b\n0,1,10\n0.5,1,10\n")
    (tmp_path / "v.csv").write_text("time,a,c\n0,2,10\n0.5,2,10\n")
    command = "sweep pre_emphasis -i u.csv -i v.csv --column b --measure peak(x) -o -"
    _, first, second = cli(*command.split()).stdout.splitlines()
    assert first == "u.csv,10.0,"
    assert second.startswith("v.csv,,") and "there is no column 'b'" in second


def test_a_file_without_a_rate_runs_at_the_graphs(tmp_path):
    np.save(tmp_path / "x.npy", np.ones(3000))
    grid = {"decay": [0.5], "seconds": [0.125]}
    table = fd.sweep(fd.load("single_echo"), grid, tmp_path / "x.npy", measure="mean(y)")
    assert table["mean(y)"] == pytest.approx([1 + 0.5 * 2000 / 3000])


def test_a_measure_named_like_a_varied_param_gets_its_own_column():
    measure = {"decay": "peak(y)"}
    table = fd.sweep(echo(), {"decay": [0.25, 0.5]}, [3.0], samples=8, measure=measure, workers=1)
    assert list(table["decay"]) == [0.25, 0.5]
    assert list(table["decay (measured)"]) == [3, 3]


@pytest.mark.parametrize("workers", [1, 2])
def test_the_warnings_of_points_reach_the_caller_and_say_where(workers):
    graph = fd.Graph(fs=1000)
    graph.params["level"] = 0
    steady = graph.add("constant", value="level")
    graph.output("y", graph.add("sigma_delta", steady, order=1))
    with pytest.warns(fd.FlowWarning) as caught:
        fd.sweep(graph, {"level": [0, 0.5, 2, 3]}, measure="rms(y)", samples=99, workers=workers)
    [warning] = caught
    assert str(warning.message).startswith("at level=2 and 1 more point: block")
