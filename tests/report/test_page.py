"""What a report holds, read from its file."""

import base64
import io
import json
import re
import tracemalloc

import numpy as np
import pytest
from PIL import Image
from scipy import signal

import flowdsp as fd
from flowdsp.render.web import feeding, run, sheets

RANDOM = np.random.default_rng(2)
NOISE = RANDOM.uniform(-0.5, 0.5, 70_001)


def read(path):
    text = path.read_text("utf-8")
    assert len(text.encode()) < 10**7
    return json.loads(re.search(r'type="application/json">(.*?)</script>', text)[1])


@pytest.fixture
def made(tmp_path):
    def make(graph, *args, **options):
        fd.report(graph, tmp_path / "r.html", *args, **options)
        return read(tmp_path / "r.html")

    return make


def numbers(packed):
    if "doubles" in packed:
        return np.frombuffer(base64.b64decode(packed["doubles"]), "<f8")
    words = np.frombuffer(base64.b64decode(packed["words"]), "<i2")
    return np.where(words == -32768, np.nan, words * packed["scale"])


def trace(page, name, channel=0):
    return page["signals"][dict(page["main"])[name]]["traces"][channel]


def rectifier(fs=None, **options):
    graph = fd.Graph("rectifier", fs=fs)
    graph.output("y", abs(graph.input("x", **options)))
    return graph


@pytest.mark.parametrize("chunk", [2**21, 10_007])
def test_envelope_spectrum_and_figures_do_not_depend_on_chunks(made, monkeypatch, chunk):
    monkeypatch.setattr(feeding, "CHUNK_VALUES", chunk)
    page = made(rectifier(100), NOISE)
    x = trace(page, "x")
    assert page["samples"] == x["count"] == len(NOISE)
    figures = [NOISE.min(), NOISE.max(), NOISE.mean(), np.sqrt(np.mean(NOISE**2))]
    assert x["figures"] == pytest.approx(figures)
    assert np.array_equal(numbers(x["head"]), NOISE[:64])
    assert numbers(x["first"]) == pytest.approx(NOISE[: 2**15], abs=2**-15)
    width = x["envelope"]["width"]
    runs = [NOISE[k : k + width] for k in range(0, len(NOISE), width)]
    assert numbers(x["envelope"]["low"]) == pytest.approx([r.min() for r in runs], abs=2**-15)
    assert numbers(x["envelope"]["high"]) == pytest.approx([r.max() for r in runs], abs=2**-15)
    _, power = signal.welch(NOISE, nperseg=4096, detrend=False, scaling="spectrum")
    levels = numbers(x["spectrum"]["levels"])
    assert levels[1:-1] == pytest.approx(10 * np.log10(2 * power[1:-1]), abs=0.02)


def test_the_sides_of_a_stereo_pair_are_measured_alike(made):
    click = signal.unit_impulse(20_000, 1000)
    x = trace(made(rectifier(8000, shape=[2]), np.stack([click, NOISE[:20_000]], 1)), "x")
    assert x["spectrum"]["method"] == x["rightSpectrum"]["method"]
    _, power = signal.welch(click, nperseg=4096, detrend=False, scaling="spectrum")
    levels = numbers(x["spectrum"]["levels"])
    assert levels[1:-1] == pytest.approx(10 * np.log10(2 * power[1:-1]), abs=0.02)


def test_an_input_without_data_gets_an_impulse_whose_spectrum_is_the_response(made):
    b, a = signal.butter(2, 0.25)
    page = made(fd.realize((b, a), "direct2"))
    assert "unit impulse" in page["notes"][0]
    y = trace(page, "y")
    assert numbers(y["first"]) == pytest.approx(signal.lfilter(b, a, signal.unit_impulse(256)))
    expected = 20 * np.log10(abs(signal.freqz(b, a, 2048)[1][:1500]))
    assert numbers(y["spectrum"]["levels"])[:1500] == pytest.approx(expected, abs=0.02)
    (path,) = page["analysis"]["figures"][0]["paths"]
    assert dict(path["facts"])["Poles"] == "0.4714 ± 0.33333j"


def test_the_page_says_why_a_graph_has_no_analysis(made):
    ((paths, reason),) = made(rectifier())["analysis"]["reasons"]
    assert paths == "x → y" and "abs" in reason and "nonlinear" in reason
    graph = fd.Graph("sources", fs=1000)
    graph.output("y", graph.add("sine", frequency=50) + graph.add("noise"))
    page = made(graph, samples=300)
    assert "no input" in page["analysis"]["reasons"][0][1]
    assert trace(page, "y")["count"] == 300 and not page["notes"]


def test_measures_and_counts(made, monkeypatch):
    graph = fd.Graph("clipped")
    graph.output("y", graph.add("quantize", abs(4 * graph.input("x")), format="Q15", name="q"))
    graph.measures = {"level": "rms(x)"}
    page = made(graph, NOISE)
    assert page["measures"] == {
        "rows": [["level", "rms(x)", f"{np.sqrt(np.mean(NOISE**2)):.6g}"]],
        "note": "",
    }
    assert page["counts"] == [["q", "overflows", str(np.sum(abs(4 * NOISE) >= 1 - 2**-16))]]
    monkeypatch.setattr(feeding, "CHUNK_VALUES", 1)
    monkeypatch.setattr(run, "MEASURED_VALUES", 10_000)
    assert made(graph, NOISE)["measures"]["note"].startswith("Over the first")


def test_frames_and_images(made):
    frames = RANDOM.normal(size=(1000, 5))
    x = trace(made(rectifier(shape=[5]), frames), "x")
    assert np.array_equal(numbers(x["last"]), frames[-1])
    kept = frames[:: x["course"]["stride"]].ravel()
    assert numbers(x["course"]["values"]) == pytest.approx(kept, abs=1e-3)
    video = RANDOM.integers(0, 256, (20, 16, 24, 3))
    y = trace(made(rectifier(shape=[16, 24, 3]), video), "y")
    files = [base64.b64decode(url.partition(",")[2]) for url in y["pictures"]]
    assert np.array_equal([Image.open(io.BytesIO(file)) for file in files], video[:: y["stride"]])
    assert "noise" in made(rectifier(shape=[16, 16]))["notes"][0]
    with pytest.raises(fd.FlowError, match="not bytes.*got a test signal"):
        made(fd.load("jpeg_decode"))


def test_data_that_is_not_finite_is_marked(made):
    with pytest.warns(fd.FlowWarning, match="at sample 5000"):
        page = made(rectifier(), np.r_[NOISE[:5000], np.nan, NOISE[:100]])
    x = trace(page, "x")
    assert page["faults"][0].startswith("test_page.py:")
    assert x["spoiled"] == 5000 and x["figures"][1] == NOISE[:5000].max() and x["spectrum"]
    assert np.flatnonzero(np.isnan(numbers(x["first"]))).tolist() == [5000]


def test_short_inputs_many_channels_and_many_nested_graphs_are_told_of(made, monkeypatch):
    graph = fd.Graph("product")
    graph.output("y", graph.input("a") * graph.add("biquad", graph.input("b"), name="inner"))
    monkeypatch.setattr(sheets, "MOST_SHEETS", 1)
    page = made(graph, {"a": np.ones((50, 10)), "b": np.ones(20)}, expand=False)
    assert page["samples"] == 50 and trace(page, "b", 7)["figures"][2] == 0.4
    assert "'b' is shorter" in page["notes"][0] and "8 of 10 channels" in page["notes"][1]
    assert "--inside inner" in page["sheets"][1]["problem"]


def test_a_long_file_keeps_the_page_small_and_the_memory_bounded(cli, tmp_path):
    graph = fd.Graph("chain")
    graph.output("y", abs(abs(abs(graph.input("x")))))
    fd.save(graph, "chain.yaml")
    fd.write_signal("long.wav", np.tile(NOISE[:48000, None], (100, 2)), 48000)
    cli("report", "chain.yaml", "-o", "warm.html")
    tracemalloc.start()
    cli("report", "chain.yaml", "-i", "long.wav", "--column", "all", "-o", "r.html")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 120e6  # its signals would take 307 MB
    page = read(tmp_path / "r.html")
    assert trace(page, "y", 1)["count"] == 4_800_000
    assert len(numbers(trace(page, "y", 1)["first"])) > 10 * 48000


def test_every_wire_of_a_long_filter(made):
    taps = signal.firwin(201, 0.2) + 1e-3
    page = made(fd.realize((taps, [1]), "transversal"), (NOISE[:20000], 48000), elide=0)
    assert len(page["sheets"][0]["wires"]) > 400
    assert all(each["traces"][0]["count"] == 20000 for each in page["signals"])
    assert numbers(trace(page, "y")["head"]) == pytest.approx(np.convolve(taps, NOISE)[:64])


def test_the_page_may_load_nothing_and_is_always_the_same(tmp_path):
    for name in ("a.html", "b.html"):
        fd.report(rectifier(), tmp_path / name)
    text = (tmp_path / "a.html").read_text("utf-8")
    assert text == (tmp_path / "b.html").read_text("utf-8")
    policy = re.search(r'Content-Security-Policy" content="(.*?)"', text)[1]
    assert policy.startswith("default-src 'none'") and "unsafe" not in policy
    assert set(re.findall(r"https?://[\w./]+", text)) == {"http://www.w3.org/2000/svg"}


@pytest.mark.parametrize(
    ("path", "options", "message"),
    [
        ("r.pdf", {}, "End its name with .html"),
        ("nowhere/r.html", {}, "no such folder"),
        ("r.html", {"steps": 0}, "steps"),
        ("r.html", {"samples": 0}, "samples"),
        ("r.html", {"inputs": []}, "no samples"),
        ("r.html", {"probe": "yy"}, "unknown signal 'yy'"),
        ("r.html", {"inputs": {"z": [1]}}, "no input 'z'"),
        ("r.html", {"expand": "box"}, "no nested graph 'box'"),
        ("r.html", {"elide": -1}, "elide"),
        ("r.html", {"engine": "fast"}, "unknown engine"),
    ],
)
def test_bad_arguments_leave_no_file(tmp_path, path, options, message):
    with pytest.raises(fd.FlowError, match=message):
        fd.report(rectifier(), tmp_path / path, **options)
    assert not list(tmp_path.iterdir())


def test_the_command(cli, tmp_path):
    result = cli(
        "report", "biquad", "--set", "a2=0.5", "--samples", 40, "--steps", 9, "-o", "r.html"
    )
    assert "unit impulse" in result.stderr and not result.stdout
    page = read(tmp_path / "r.html")
    assert (page["samples"], page["steps"], dict(page["params"])["a2"]) == (40, 9, "0.5")
    assert ".html" in cli("report", "biquad", "-o", "r.png", status=1).stderr
    cli("report", "biquad", status=2)


def test_the_name_of_a_graph_stays_text_in_the_title(tmp_path):
    graph = fd.Graph("</title> L&R", fs=8000)
    graph.output("y", 0.5 * graph.input("x"))
    fd.report(graph, tmp_path / "r.html", NOISE[:64])
    title = re.search("<title>(.*?)</title>", (tmp_path / "r.html").read_text("utf-8"))[1]
    assert "&lt;/title&gt; L&amp;R" in title
