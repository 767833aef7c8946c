"""What the editor's workers do: runs that reuse code, sliders, playback, and being stopped."""

import asyncio
import base64
import functools
import itertools
import json
import sys
import time

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd
from flowdsp.cli.edit import OptionsOpener
from flowdsp.cli.inputs import InputFiles
from flowdsp.editor import edits
from flowdsp.editor.commands import obey
from flowdsp.editor.picture import picture
from flowdsp.editor.playback import MOST_RMS, LoopPlayer, SpeakerGuard
from flowdsp.editor.runs import LiveRunner, Wanted
from flowdsp.editor.session import EditorSession
from flowdsp.editor.setups import Setup, graph_of
from flowdsp.editor.sliders import guess
from flowdsp.editor.workers import Superseded, WorkerProcess
from flowdsp.errors import warn
from flowdsp.model.elaborate import elaborate

COMB = """\
defaults: {fs: 8000}
params: {a: 0.5, d: 3, limit: 1e9}
inputs: [x]
outputs: [y]
blocks:
  y: FORMULA
"""
LINEAR = COMB.replace("FORMULA", "x + a * y[n-d]")
NOISE = np.random.default_rng(0).uniform(-0.05, 0.05, 1000)


@pytest.fixture
def setup(tmp_path):
    np.save(tmp_path / "x.npy", NOISE)
    files, opener = {"x": str(tmp_path / "x.npy")}, OptionsOpener(InputFiles(), None)
    return Setup(LINEAR, str(tmp_path / "comb.yaml"), {}, files, {}, None, opener)


def doubles(packed):
    return np.frombuffer(base64.b64decode(packed["doubles"]))


def test_each_run_starts_from_rest_with_the_new_values(setup):
    runner = LiveRunner()
    for a, d in [(0.5, 3), (0.9, 3), (0, 3), (1, 3), (-0.7, 5)]:
        run = runner.run(setup._replace(values={"a": a, "d": d}), Wanted())
        (trace,) = run["signals"][dict(run["places"])["y"]]["traces"]
        expected = signal.lfilter([1], [1, *[0] * (d - 1), -a], NOISE)
        np.testing.assert_allclose(doubles(trace["first"]), expected, atol=1e-15)


@pytest.mark.parametrize(
    "text",
    [
        LINEAR.replace("  y:", "\ty:"),
        LINEAR.replace("a: 0.5", "a:\u00a00.5"),
        f"```yaml\n{LINEAR}```\n".replace("\n", "\r\n"),
    ],
    ids=["tab", "no-break space", "fence"],
)
def test_what_the_run_command_forgives_is_edited_drawn_and_run(setup, tmp_path, text):
    text = edits.set_param(text, "d", 1)
    assert not picture(text, tmp_path).problems
    run = LiveRunner().run(setup._replace(text=text), Wanted())
    (trace,) = run["signals"][dict(run["places"])["y"]]["traces"]
    expected = signal.lfilter([1], [1, -0.5], NOISE)
    np.testing.assert_allclose(doubles(trace["first"]), expected, atol=1e-15)


def test_looking_at_another_wire_elaborates_nothing_and_keeps_the_warnings(setup, monkeypatch):
    def doubtful(*arguments, **options):
        warn(f"elaboration {next(numbers)}")
        return elaborate(*arguments, **options)

    numbers, runner = itertools.count(1), LiveRunner()
    monkeypatch.setattr("flowdsp.render.web.feeding.elaborate", doubtful)
    runner.run(setup, Wanted(signals=("x",)))
    run = runner.run(setup, Wanted(signals=("y",)))
    assert run["warnings"] == ["elaboration 1"]
    (trace,) = run["signals"][dict(run["places"])["y"]]["traces"]
    expected = signal.lfilter([1], [1, 0, 0, -0.5], NOISE)
    np.testing.assert_allclose(doubles(trace["first"]), expected, atol=1e-15)
    assert runner.run(setup._replace(epoch=1), Wanted())["warnings"] == ["elaboration 2"]


def test_mending_a_nested_file_starts_a_new_run(tmp_path):
    folder = tmp_path.resolve()
    inner = "inputs: [x]\noutputs: [y]\nblocks:\n  y: {type: delay, length: LENGTH, in: x}\n"
    (folder / "inner.yaml").write_text(inner.replace("LENGTH", "-1"))
    session = EditorSession(folder, OptionsOpener(InputFiles(), None), None)
    session.librarian.close()  # it is not needed, and takes a second to start
    session.open_file("a.yaml", COMB.replace("FORMULA", "{type: inner.yaml, in: x}"))

    async def next_run(outbox):
        while (message := json.loads(await asyncio.wait_for(outbox.get(), 60)))["is"] != "run":
            pass
        return message

    async def work():
        async with session.running():
            outbox = session.connect()
            assert "inner.yaml:4" in (await next_run(outbox))["error"]["message"]
            (folder / "inner.yaml").write_text(inner.replace("LENGTH", "1"))
            assert (await next_run(outbox))["outputs"] == ["y"]

    asyncio.run(work())


def test_an_alias_follows_the_slider_of_its_anchor(tmp_path):
    session = EditorSession(tmp_path, None, None)
    session.open_file("a.yaml", "params: {left: &both 0.5, right: *both}\n")
    asyncio.run(obey(session, '[1, "slide", {"name": "left", "value": 0.25, "drag": ""}]'))
    assert graph_of(session.setup).params == {"left": 0.25, "right": 0.25}


def test_gains_too_large_for_a_response_leave_the_other_plots(setup):
    text = COMB.replace("FORMULA", "x * 1e308 * 1e308")
    run = LiveRunner().run(setup._replace(text=text), Wanted(panel="response"))
    assert "too large for doubles" in run["response"]["reason"]


def test_a_designed_filter_comes_with_its_mask(setup):
    design = "iir(x, band=lowpass, passband=800, stopband=1600, ripple=1, atten=40)"
    run = LiveRunner().run(
        setup._replace(text=COMB.replace("FORMULA", design)), Wanted(panel="response")
    )
    assert [1600, 4000, -40, 1000] in run["response"]["mask"]
    assert dict(run["response"]["roots"]["facts"])["Specification"].startswith("met")


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("decay", 0.5, (0, 0.99, "linear", None)),
        ("cutoff", 1000, (20, 3920, "log", None)),
        ("taps", 16, (1, 50, "linear", 1)),
        ("gain", 2, (0, 5, "linear", None)),
        ("gain_db", -6, (-24, 24, "linear", None)),
        ("mu", 0.002, (2e-5, 0.02, "log", None)),
    ],
)
def test_a_guessed_slider(name, value, expected):
    assert guess(name, value, 8000)[:4] == pytest.approx(expected)


def played(player, setup, pieces):
    return np.concatenate(
        [doubles(player.piece(setup, "y", False)["samples"]) for _ in range(pieces)]
    )


def test_playback_keeps_its_state_round_the_loop_and_through_a_slider(setup):
    player = LoopPlayer()
    before = played(player, setup, 3)
    after = played(player, setup._replace(values={"a": -0.8}), 3)
    x = np.tile(NOISE, 3)
    y = x.copy()
    for n in range(3, len(y)):
        y[n] += (0.5 if n < len(before) else -0.8) * y[n - 3]
    np.testing.assert_allclose(np.r_[before, after], y, atol=1e-15)


def test_an_unstable_filter_is_silent_until_it_is_mended(setup):
    player, unstable = LoopPlayer(), setup._replace(values={"a": 1.0001})
    assert not played(player, unstable, 2).any()
    assert "unstable" in player.piece(unstable, "y", False)["muted"]
    assert played(player, setup, 1).any()


@pytest.mark.parametrize("limit", [1, 5, 1e300])
def test_a_runaway_that_has_no_transfer_function_is_never_loud(setup, limit):
    text = COMB.replace("FORMULA", "clip(x + 1.01 * y[n-d], low=-limit, high=limit)")
    player, runaway = LoopPlayer(), setup._replace(text=text, values={"limit": limit})
    for _ in range(10):
        piece = played(player, runaway, 1)
        assert abs(piece).max() <= 1 and np.sqrt(np.mean(piece**2)) <= MOST_RMS + 1e-12


def test_a_silent_channel_does_not_let_the_other_be_louder():
    left, _ = SpeakerGuard().limited(np.tile([[1.0, 0], [-1.0, 0]], (100, 1))).T
    assert np.sqrt(np.mean(left**2)) == pytest.approx(0.3)


def test_a_worker_is_stopped_and_the_next_goes_on(tmp_path, monkeypatch):
    monkeypatch.setattr("flowdsp.editor.workers._PATIENCE_SECONDS", 0.5)
    # Its object is the number 600, which a "method" such as `sleep` is given.
    worker = WorkerProcess(functools.partial(int, 600), tmp_path)

    async def work():
        with pytest.raises(fd.FlowError, match="stopped after 0.1 s"):
            await worker.call(time.sleep, seconds=0.1)
        with pytest.raises(Superseded):
            await worker.call(time.sleep, is_stale=lambda: True)
        if sys.platform == "linux":
            with pytest.raises(fd.FlowError, match="3 GiB of memory"):
                await worker.call(np.empty, f"V{2**23}")
        assert await worker.call(str) == "600"

    try:
        asyncio.run(work())
    finally:
        worker.close()


def test_a_mono_file_feeds_both_channels_of_a_stereo_input(setup):
    text = "inputs: {x: {shape: [2]}}\noutputs: [y]\nblocks:\n  y: x[0] + 2 * x[1]\n"
    run = LiveRunner().run(setup._replace(text=text), Wanted())
    (trace,) = run["signals"][dict(run["places"])["y"]]["traces"]
    np.testing.assert_allclose(doubles(trace["first"]), 3 * NOISE)
    assert run["notes"] == ["x.npy: it is mono, and feeds both channels"]
