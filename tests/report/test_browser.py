"""The report as its reader meets it, in headless Chromium."""

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd
from flowdsp.render.drawing import svg_text

NOISE = np.random.default_rng(1).uniform(-0.5, 0.5, 4000)


@pytest.fixture
def visit(browser, tmp_path):
    """Write a report and open it. In the end it must have had no error and asked for nothing."""
    page = browser.new_page(viewport={"width": 1200, "height": 900}, offline=True)
    path, requests, errors = tmp_path / "report.html", [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))

    def open_report(graph, *args, **options):
        fd.report(graph, path, *args, **options)
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert not errors
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]


def number(text):
    return complex(text.replace("−", "-").replace("∞", "inf"))


def chosen_value(page):
    return number(page.inner_text("#value").split(" = ")[1])


def chips(page, kind=".chip:not(.stored, .partial)"):
    """Return the text on each chip, by signal."""
    script = "all => all.map(e => [e.dataset.name, e.querySelector('text').textContent])"
    return dict(page.eval_on_selector_all(kind, script))


def click_wire(page, name):
    """Click with the mouse, at a point of the wire that at most its own value covers."""
    point = page.eval_on_selector(
        f'.wire[data-signal="{name}"] .reach',
        """path => [...Array(40).keys()]
            .map(k => path.getPointAtLength(path.getTotalLength() * (k + 0.5) / 40))
            .map(p => p.matrixTransform(path.getScreenCTM()))
            .map(({x, y}) => ({x, y}))
            .find(p => {
                const {dataset} = document.elementFromPoint(p.x, p.y).parentNode;
                return (dataset.signal ?? dataset.name) === path.parentNode.dataset.signal;
            })""",
    )
    page.mouse.click(point["x"], point["y"])


def test_clicking_wires_and_stepping_shows_what_simulate_gives(visit):
    graph = fd.load("biquad")
    page = visit(graph, NOISE, fs=8000)
    wires = list(chips(page))
    assert len(wires) == page.locator(".wire[data-signal]").count() >= 10
    expected = fd.simulate(graph, NOISE, probe=wires)
    for name in wires:
        click_wire(page, name)
        assert page.input_value("#signal") == name
        assert chosen_value(page) == pytest.approx(expected[name][0], rel=1e-11)
    assert page.locator("#panels h3").all_inner_texts() == ["Waveform", "Spectrum"]
    moves = [
        (lambda: page.click("#next"), 1),
        (lambda: page.keyboard.press("ArrowRight"), 2),
        (lambda: page.fill("#step", "40"), 40),
        (lambda: page.click("#previous"), 39),
        (lambda: page.press("#step", "ArrowLeft"), 38),
        (lambda: page.press("#step", "End"), 63),
        (lambda: page.click("#next"), 63),
    ]
    for move, n in moves:
        move()
        assert page.inner_text("#instant").startswith(f"n = {n},")
        assert chosen_value(page) == pytest.approx(expected[wires[-1]][n], rel=1e-11)
        for name, text in [*chips(page).items(), *chips(page, ".stored").items()]:
            assert number(text) == pytest.approx(expected[name][n], rel=5e-3, abs=5e-5)
    assert len(chips(page, ".stored")) == 2
    page.click("#animate")  # from the end, it begins again
    page.locator("#instant", has_text="n = 1,").wait_for()
    assert "IIR of order 2, stable" in page.inner_text("#analysis")
    assert page.eval_on_selector("#analysis img", "image => image.naturalWidth") > 0


def test_the_wires_inside_an_adder_show_partial_sums(visit):
    page = visit(fd.realize(([1, 20, 300, 4000], [1]), "transversal"), [4, 3, 2, 1])
    page.fill("#step", "3")
    shown = set(map(number, page.locator(".partial text").all_text_contents()))
    terms = np.array([1 * 1, 20 * 2, 300 * 3, 4000 * 4])
    assert shown in (set(np.cumsum(terms)[1:-1]), set(np.cumsum(terms[::-1])[1:-1]))


def test_an_enlarged_diagram_is_dragged_and_still_printed_whole(visit):
    page = visit(fd.load("echo"))
    in_sight = "e => ['x', 'y', 'width', 'height'].map(key => e.viewBox.baseVal[key])"
    assert page.is_hidden("#cropped")
    page.click("#larger", click_count=6)
    assert page.is_visible("#cropped")
    left, _, width, _ = page.eval_on_selector("#sheet > svg", in_sight)
    box = page.locator("#sheet").bounding_box()
    page.mouse.move(600, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(570, box["y"] + 50, steps=3)
    page.mouse.up()
    moved = page.eval_on_selector("#sheet > svg", in_sight)[0] - left
    assert moved == pytest.approx(30 * width / box["width"], rel=0.01)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    printed = page.eval_on_selector("#sheet > svg", in_sight)
    assert printed[:2] == [0, 0] and printed[2] > width
    page.click("#fit")
    assert page.is_hidden("#cropped")


def test_a_long_delay_lists_what_it_holds(visit):
    graph = fd.Graph("line")
    graph.output("y", abs(graph.input("x").delay(4, [7, 8, 9], name="line")))
    page = visit(graph, [1, 2, 3, 4, 5, 6])
    for n, held in [(0, "7 8 9 0"), (2, "2 1 7 8"), (5, "5 4 3 2")]:
        page.fill("#step", str(n))
        assert page.locator(".register .cell").all_inner_texts() == held.split()
    assert page.get_attribute("#step", "max") == "5"


def test_nested_graphs_open_and_close_by_mouse_and_keyboard(visit):
    graph = fd.Graph("outer")
    inner = graph.add("biquad", abs(graph.input("x")), name="section")
    graph.output("y", 2 * inner)
    page = visit(graph, NOISE[:100])
    page.fill("#step", "7")
    page.click("#block-section")
    assert page.inner_text("#crumbs") == "outer / section"
    inside = [name for name in chips(page) if name.startswith("section/")]
    expected = fd.simulate(graph, NOISE[:100], probe=inside)
    click_wire(page, inside[0])
    assert chosen_value(page) == pytest.approx(expected[inside[0]][7], rel=1e-11)
    page.click("#back")
    assert page.input_value("#signal") == "section"
    for key in ("ArrowDown", "ArrowUp", "Enter"):
        page.keyboard.press(key)
    assert page.is_visible("#back")
    page.keyboard.press("Escape")
    assert not page.is_visible("#back")
    page.go_back()
    page.locator("#back").wait_for()


def test_rates_complex_fixed_point_frames_and_channels(visit):
    graph = fd.Graph("kinds", fs=100)
    x = graph.input("x")
    graph.output("slow", graph.add("downsample", x, factor=3, name="slow"))
    graph.output("z", graph.add("gain", x, value=1 + 2j, name="z"))
    graph.output("q", graph.add("quantize", x, format="Q15", name="q"))
    graph.output("f", graph.add("frame", x, size=2, name="f"))
    graph.output("a", graph.add("hold", x, name="a"))
    data = NOISE[:120].reshape(60, 2)
    page = visit(graph, data)
    page.select_option("#channel", index=1)
    page.fill("#step", "7")
    word = round(data[7, 1] * 2**15)
    expected = {"slow": data[6, 1], "z": data[7, 1] * (1 + 2j), "a": data[7, 1], "q": word / 2**15}
    for name, value in expected.items():
        page.select_option("#signal", name)
        assert chosen_value(page) == pytest.approx(value, rel=1e-11)
    assert page.inner_text("#value").replace("−", "-").endswith(f"= {word} / 2^15")
    assert set(chips(page, ".stale")) == {"slow", "f"}
    page.select_option("#signal", "f")
    frame = page.inner_text("#value").removeprefix("frame 3 = [").removesuffix("]")
    assert list(map(number, frame.split(", "))) == pytest.approx(data[6:8, 1], rel=1e-4)


def test_audio_is_played_and_the_spectrum_reads_true(visit):
    tone = 0.5 * np.sin(2 * np.pi * 1000 / 8000 * np.arange(40000))
    graph = fd.Graph("rectifier")
    graph.output("y", abs(graph.input("x")))
    page = visit(graph, (tone, 8000))
    page.click("#input-x text")
    page.click("#listen")
    assert page.inner_text("#listen") == "Stop"
    played = page.evaluate("[...inspector.sound.buffer.getChannelData(0).subarray(0, 500)]")
    assert played == pytest.approx(tone[:500], abs=2**-15)
    page.keyboard.press("l")
    assert page.inner_text("#listen") == "Listen to 5 s"
    reading = page.evaluate(
        """() => { const chart = spectrumChart(signalNamed("x"));
                   document.body.append(chart.element); chart.draw();
                   return chart.reading(1000); }"""
    )
    assert reading.startswith("1 kHz: −6.02")
    plot = page.locator("#panels .chart").first
    plot.press("0")
    assert not plot.locator(".dots").count()
    page.click("#panels button:text('Start')")
    assert plot.locator(".dots").get_attribute("d").count("M") == 65


def test_users_text_stays_text(visit):
    texts = ["<b>$x&", "</script><!--<script>", "${title} $data </template>"]
    graph = fd.Graph("marked", description=" ".join(texts))
    y = graph.input("x")
    for k, text in enumerate(texts):
        y = graph.add("abs", y, label=text, name=f"k{k}")
    graph.output("y", y)
    graph.show = {"y": {"label": texts[1], "unit": texts[0]}}
    page = visit(graph, NOISE[:50])
    assert page.inner_text("#description") == " ".join(texts)
    assert texts[0] in page.locator("#block-k0 text").all_text_contents()
    assert texts[1] in page.inner_text("#run")
    for k, text in enumerate(texts):
        page.click(f"#block-k{k} text >> nth=0")
        assert page.inner_text("#about").startswith(text)
    assert page.locator("script").count() == 2
    assert not page.locator("#sheet b, header b, #inspector b").count()


def test_a_run_that_overflows_and_a_narrow_dark_window(visit):
    graph = fd.Graph("runaway")
    y = graph.feedback()
    y.define(graph.add("clip", graph.input("x")) + 1e20 * y.delay())
    graph.output("y", y)
    with pytest.warns(fd.FlowWarning, match="at sample 16"):
        page = visit(graph)
    assert "at sample 16" in page.inner_text(".notice.fault")
    expected = signal.lfilter([1], [1, -1e20], [1, 0, 0, 0])
    page.fill("#step", "3")
    assert chosen_value(page) == pytest.approx(expected[3])
    page.fill("#step", "20")
    assert "∞" in chips(page, ".bad").values()
    page.set_viewport_size({"width": 360, "height": 700})
    page.click("#theme")
    assert page.eval_on_selector("#sheet svg", "e => getComputedStyle(e).stroke") == (
        "rgb(232, 234, 238)"
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


#: For each group with a box, how far its text reaches past the sides of the box, in pixels.
OVERHANGS = """groups => groups.flatMap(group => {
  const box = group.querySelector("rect, path").getBBox();
  return [...group.querySelectorAll("text")]
    .map(text => text.getBBox())
    .filter(text => text.width && text.y + text.height / 2 > box.y)
    .filter(text => text.y + text.height / 2 < box.y + box.height)
    .map(text => Math.max(box.x - text.x, text.x + text.width - box.x - box.width));
})"""


def labelled(*labels):
    graph = fd.Graph(fs=8000)
    x = graph.input("x")
    for label in labels:
        x = graph.add("moving_average", x, taps=3, label=label)
    graph.output("y", x)
    return graph


@pytest.mark.parametrize("font", ["serif", "sans-serif", "monospace"])
def test_text_fits_its_box_in_any_font(font, visit):
    graph = labelled("little filter in its little tin", "低通 first illicit filter", "مرشح تمرير")
    page = visit(graph, -1e-7 * NOISE)
    style = f"svg text {{ font-family: {font} !important }}"
    page.evaluate("style => document.querySelector('style').sheet.insertRule(style)", style)
    for groups in ("g.block", "g.chip"):
        overhangs = page.eval_on_selector_all(groups, OVERHANGS)
        assert len(overhangs) >= 3 and max(overhangs) < 0, groups


def test_a_script_whose_width_is_not_known_is_not_stretched():
    lines = svg_text(labelled("مرشح تمرير", "低通")).split("<text ")
    assert ["textLength" in line for line in lines if "مرشح" in line] == [False]
    assert ["textLength" in line for line in lines if "低通" in line] == [True]


def test_a_formula_in_a_box_opens_and_its_parts_have_titles(visit):
    page = visit(fd.equations("w = tanh(3*x) * (1 + abs(w[n-1]) / 2) + x^2; y = w - x"), NOISE)
    page.click('[id="block-w"]')
    listed = page.locator("#signal option").all_inner_texts()
    assert {"3*x in w", "w[n-1]"} <= set(listed) and ":" not in "".join(listed)
    page.select_option("#signal", label="3*x in w")
    assert chosen_value(page) == pytest.approx(3 * NOISE[0], rel=1e-5)
    assert ":gain" not in page.text_content("main")


@pytest.mark.parametrize("shape", [None, [2]])
def test_stereo_is_played_on_two_channels(visit, shape):
    graph = fd.Graph(fs=8000)
    graph.output("y", graph.input(shape=shape) * 0.5)
    x = np.stack([NOISE, NOISE[::-1] / 4], 1)
    page = visit(graph, x)
    assert page.inner_text("#listen").endswith("in stereo")
    page.evaluate("choose('y'); listen(); window.played = inspector.sound.buffer")
    heard = page.evaluate("[0, 1].map((k) => [...played.getChannelData(k)])")
    np.testing.assert_allclose(np.transpose(heard), 0.5 * (x - x.mean(0)), atol=1e-4)
