"""The editor as its user meets it: a real server, and Chromium with real mouse and key events."""

import http.client
import urllib.parse
import zipfile

import numpy as np
import pytest
from editor_driver import EditorPage, serving
from scipy import signal

import flowdsp as fd
from flowdsp.files.graph_reader import loads

SMOOTHER = """\
# A smoother, with a comment that must stay.
defaults: {fs: 8000}
params: {pole: 0.5}   # try 0.9
inputs: [x]
outputs: {y: sum}
blocks:
  sum:  {type: add, in: [x, back]}
  old:  {type: delay, in: sum}
  back: {type: gain, value: pole, in: old}
"""
TAPS = "inputs: [x]\noutputs: [y]\nblocks:\n  y: 2*x + 3*x[n-1] + 5*x[n-2] + 7*x[n-3]\n"
#: Keeps every buffer that the page starts: when, through which gain, and its samples.
LISTEN = """
window.heard = [];
const { start, connect } = AudioBufferSourceNode.prototype;
AudioBufferSourceNode.prototype.connect = function (node) {
    this.into = node;
    return connect.call(this, node);
};
AudioBufferSourceNode.prototype.start = function (when) {
    heard.push({ into: this.into, samples: [...this.buffer.getChannelData(0)] });
    return start.call(this, when);
};
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("graphs")


@pytest.fixture(scope="module")
def url(folder):
    with serving(folder, "first.yaml") as address:
        yield address
    assert not list(folder.glob(".flowdsp-*"))


@pytest.fixture(scope="module")
def tab(browser, url):
    page = browser.new_page(viewport={"width": 1366, "height": 700})
    page.add_init_script(LISTEN)
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    yield EditorPage(page, url)
    page.close()
    assert all(each.startswith((url, "data:", "blob:")) for each in requests)


@pytest.fixture
def editor(tab, folder):
    """The page, with the smoother open as `editor.file`."""
    tab.file = folder / f"smoother{len(list(folder.glob('*.yaml')))}.yaml"
    tab.file.write_text(SMOOTHER)
    with tab.changing():
        tab.keyboard.press("Control+o")
        tab.page.click(f"#own-files :text('{tab.file.name}')")
    yield tab
    assert not tab.errors


def download(editor, kind, folder):
    editor.keyboard.press("Control+d")
    with editor.page.expect_download() as arriving:
        editor.page.click(f"dialog [value~={kind}]")
    path = folder / arriving.value.suggested_filename
    arriving.value.save_as(path)
    return path


def test_a_new_file_that_the_command_line_named_is_saved_without_a_question(tab, folder):
    with tab.changing():
        tab.value("m.ask('open', { kind: 'file', name: 'first.yaml' })")
    tab.press("Control+s")
    assert fd.load(folder / "first.yaml").inputs == ["x"]


def test_an_echo_built_on_an_empty_sheet_gives_the_samples_of_simulate(editor, folder, tmp_path):
    editor.page.click("#home")
    with editor.changing():
        editor.page.click("#empty")
    editor.click("wire:output-y:in0")
    editor.enter("add")
    editor.keyboard.press("Escape")
    editor.enter("delay 100")
    editor.enter("gain")  # it follows the delay, and its form asks for the value
    editor.page.wait_for_selector("#form .missing:focus")
    editor.enter("0.5")
    editor.drag("wire:output-y:in0", "block-delay1:in0")
    editor.drag("block-gain1:out0", "block-add1")
    assert not editor.page.locator(".problem").count()
    editor.keyboard.press("Control+s")
    editor.enter("my_echo")

    impulse = signal.unit_impulse(8000)
    simulated = fd.simulate(fd.load(folder / "my_echo.yaml"), impulse)["y"]
    assert np.array_equal(simulated, signal.lfilter([1], [1, *[0] * 99, -0.5], impulse))
    plotted = editor.value("[...m.unpacked(m.traceOf(m.signalNamed('y')).first)]")
    np.testing.assert_allclose(plotted, simulated, atol=2**-14)
    table = np.loadtxt(download(editor, "csv", tmp_path), delimiter=",", skiprows=1)
    assert np.array_equal(table[:, -1], simulated)
    assert "my_echo.c" in zipfile.ZipFile(download(editor, "c", tmp_path)).namelist()


def test_a_loop_without_a_delay_is_marked_and_undone(editor):
    editor.drag("block-sum:out0", "block-back:in0")
    problem = editor.page.locator(".problem.error")
    assert "loop" in problem.inner_text() and "delay" in problem.inner_text()
    assert editor.page.locator(".badge").count() == 2
    line = editor.page.locator("#lines .faulty").inner_text()
    problem.click()
    caret = editor.page.evaluate("document.activeElement.selectionStart")
    assert editor.text[caret:].startswith(line.strip())
    editor.press("Control+z")
    assert editor.text == SMOOTHER
    assert not editor.page.locator(".problem, .badge, #lines .faulty").count()


def test_the_response_follows_a_slider_while_it_is_dragged(editor):
    editor.page.click("[data-panel=response]")
    editor.page.wait_for_selector(".poles", state="attached")
    box = editor.page.locator("[data-param=pole]").bounding_box()
    y = box["y"] + box["height"] / 2
    editor.mouse.move(box["x"] + box["width"] / 2, y)
    editor.mouse.down()
    poles, curves = [], set()
    for share in (0.7, 0.9):
        with editor.changing():
            editor.mouse.move(box["x"] + share * box["width"], y)
        poles.append(loads(editor.text).params["pole"])
        levels = editor.value("[...m.unpacked(m.plots.result.response.levels)]")
        _, expected = signal.freqz([1], [1, -poles[-1]], np.linspace(0, np.pi, len(levels)))
        np.testing.assert_allclose(levels, 20 * np.log10(abs(expected)), atol=0.01)
        curves.add(editor.page.get_attribute("#panels .chart :is(.line, .band)", "d"))
    editor.mouse.up()
    assert 0.6 < poles[0] < poles[1] and len(curves) == 2
    assert editor.text == SMOOTHER.replace("0.5}", f"{poles[1]}}}")
    editor.press("Control+z")
    assert editor.text == SMOOTHER


@pytest.fixture(params=["speech", "noise"])
def recording(request, tmp_path):
    if request.param == "speech":
        return request.getfixturevalue("data") / "speech" / "librispeech_198_16k.wav"
    fd.write_signal(
        tmp_path / "noise.wav", np.random.default_rng(0).uniform(-0.1, 0.1, 40000), 16000
    )
    return tmp_path / "noise.wav"


def test_a_dropped_recording_is_heard_filtered_and_through_the_bypass(editor, recording):
    editor.drop(recording, "input-x")
    editor.value("heard.length = 0")
    editor.page.click("#play")
    editor.until("heard.length >= 20")
    editor.page.click("#bypass")
    editor.until("heard[0].into.gain.value > 0.99 && heard[1].into.gain.value < 0.01")
    editor.page.click("#play")
    pieces = editor.value("heard.slice(0, 20).map(({ samples }) => samples)")
    bypassed, filtered = np.concatenate(pieces[::2]), np.concatenate(pieces[1::2])
    x = fd.read_signal(recording)[0][: len(filtered)]
    assert abs(x).max() > 0.01 and editor.value("heard[0].into.context.sampleRate") == 16000
    np.testing.assert_allclose(bypassed, x, atol=1e-7)
    np.testing.assert_allclose(filtered, signal.lfilter([1], [1, -0.5], x), atol=1e-7)


def test_the_output_is_downloaded_while_the_input_is_plotted(editor, recording, tmp_path):
    editor.drop(recording, "input-x")
    editor.click("input-x")
    editor.until("m.state.name === 'x'")
    y = fd.read_signal(download(editor, "wav", tmp_path))[0]
    expected = signal.lfilter([1], [1, -0.5], fd.read_signal(recording)[0])
    np.testing.assert_allclose(y, expected, atol=1e-4)


def test_a_change_from_outside_is_drawn_and_never_overwritten_unasked(editor):
    theirs = SMOOTHER.replace("back", "feedback")
    editor.file.write_text(theirs)
    editor.page.wait_for_selector("#block-feedback")
    assert editor.text == theirs

    editor.page.click("#text")
    editor.keyboard.press("Control+End")
    editor.keyboard.type("  z: 2 * x")
    editor.page.wait_for_selector("#block-z")
    editor.file.write_text(SMOOTHER)
    editor.page.wait_for_selector("#banner:has-text('changed on disk')")
    editor.page.reload()
    editor.page.wait_for_selector("#block-z")
    editor.keyboard.press("Control+s")
    editor.page.click("dialog :text('Cancel')")
    assert editor.file.read_text() == SMOOTHER
    editor.keyboard.press("Control+s")
    with editor.changing():
        editor.page.click("dialog [value=Overwrite]")
    assert editor.file.read_text() == theirs + "  z: 2 * x"


def test_the_keyboard_alone_renames_groups_opens_and_steps(editor):
    keyboard = editor.keyboard
    for key in ("ArrowRight", "ArrowRight", "F2"):
        keyboard.press(key)
    editor.enter("total")
    assert editor.text.replace(" ", "") == SMOOTHER.replace("sum", "total").replace(" ", "")
    keyboard.press("Control+a")
    keyboard.press("Control+g")
    editor.enter("smooth")
    keyboard.press("Enter")
    editor.page.wait_for_selector("[id='block-smooth/back']")
    keyboard.press("3")
    editor.page.wait_for_selector(".chip")
    keyboard.type("..")
    assert editor.page.text_content(".chip[data-name='smooth/total'] text") == "0.25"


def test_a_filter_is_found_by_its_band_and_takes_a_value_with_a_unit(editor):
    editor.click("wire:block-sum:in0")
    editor.enter("high pass 300")
    editor.fill("cutoff", "1.2 kHz")
    impulse = signal.unit_impulse(100)
    b, a = signal.butter(4, 1200, "highpass", fs=8000)
    expected = signal.lfilter(b, np.convolve(a, [1, -0.5]), impulse)
    assert "cutoff: 1200" in editor.text
    np.testing.assert_allclose(fd.simulate(loads(editor.text), impulse)["y"], expected, atol=1e-12)


def test_the_search_knows_phrases_choices_and_the_names_of_other_programs(editor):
    editor.until("m.palette.types.size")
    for typed, name, values in [
        ("moving average 8", "moving_average", {"taps": "8"}),
        ("saturation", "clip", {}),
        ("elliptic", "iir", {"method": "elliptic"}),
        ("fir lowpass 500 taps=31", "fir", {"band": "lowpass", "cutoff": "500", "taps": "31"}),
        ("low-pass filter 40", "lowpass", {"band": "lowpass", "order": 4, "cutoff": "40"}),
        ("bandpass 300 900", "bandpass", {"band": "bandpass", "order": 4, "cutoff": "[300, 900]"}),
        ("gain 1 - 0.5", "gain", {"value": "1 - 0.5"}),
        ("gain a", "gain", {"value": "a"}),
    ]:
        best = editor.value(f"(m.openPalette('{typed}'), m.palette.listed[0])")
        assert (best["name"], best["values"]) == (name, values)
    editor.page.fill("#search", "")
    editor.page.select_option("#subject", "Built-in blocks: delays")
    assert editor.page.locator("#types b").all_inner_texts() == ["delay", "variable_delay"]
    editor.keyboard.press("Escape")


def test_a_source_feeds_the_selected_adder(editor):
    editor.click("block-sum")
    editor.enter("constant 10")
    assert "in: [x, back, constant1]" in editor.text


def test_the_arrows_step_through_the_partial_sums_of_an_adder(editor):
    with editor.changing():
        editor.page.fill("#text", TAPS)
    editor.page.click("[data-panel=steps]")
    editor.page.wait_for_selector(".chip.partial")
    editor.page.fill("#step", "0")
    editor.page.focus("#next")
    sums = []
    for _ in range(4):
        sums.append(sorted(map(float, editor.page.locator(".partial text").all_text_contents())))
        editor.keyboard.press("ArrowRight")
    # The sum runs from the first tap to the last, so an earlier tap passes more of the circles.
    assert sums == [[2, 2], [3, 3], [0, 5], [0, 0]]


def test_the_right_button_offers_what_can_be_done_there(editor):
    for block, action in [("block-old", "Make it an output"), ("block-back", "Delete")]:
        editor.mouse.click(*editor.place(block), button="right")
        with editor.changing():
            editor.page.click(f"#menu :text('{action}')")
    assert len(loads(editor.text).outputs) == 2 and "back:" not in editor.text


def test_old_plots_never_stand_under_a_new_heading(editor):
    assert editor.page.text_content(".feed") == "no data"
    editor.drag("block-sum:out0", "block-back:in0")
    assert editor.page.locator("#panels .chart").count() == 2
    assert editor.page.is_disabled("#signal")
    editor.page.click("[data-panel=response]")
    editor.page.wait_for_selector("#panels :text('as soon as the graph can run')")
    editor.page.click("[data-panel=signal]")
    editor.page.wait_for_selector("#panels .chart")


def test_a_long_line_wraps_alike_in_the_box_and_in_its_colours(editor):
    long_lines = "".join(f"# {'a, b: [c-d] ' * k}\n\n" for k in range(30))
    with editor.changing():
        editor.page.fill("#text", SMOOTHER + long_lines)
    box, colours = editor.value(
        "['text', 'lines'].map((id) => document.getElementById(id)).map((e) => e.scrollHeight)"
    )
    assert box > 18 * 100 and box == colours + 6  # only the box is padded below


def test_names_stay_text(editor):
    markup = "<img src=x onerror=alert(1)>"
    editor.file.write_text(f"params: {{'{markup}': 1}}\nblocks:\n  a: {{type: '{markup}'}}\n")
    editor.page.wait_for_selector("#block-a")
    assert markup in editor.page.inner_text("#problems")
    assert not editor.page.locator("img").count()


def status_of(url, path, method="GET", **headers):
    connection = http.client.HTTPConnection(urllib.parse.urlsplit(url).netloc)
    connection.request(method, path, headers={k.replace("_", "-"): v for k, v in headers.items()})
    status = connection.getresponse().status
    connection.close()
    return status


def test_a_page_without_the_token_is_refused(browser, url):
    page = browser.new_page()
    assert page.goto(urllib.parse.urljoin(url, "/")).status == 403
    assert "Refused" in page.inner_text("body")
    page.close()


@pytest.fixture
def second_url(tmp_path):
    """A server of its own, for a socket that would take the place of the tab's."""
    with serving(tmp_path) as address:
        yield address


def test_only_the_editors_own_page_is_served(second_url):
    url = second_url
    _, host, path, _, _ = urllib.parse.urlsplit(url)
    own = f"http://{host}"
    assert host.startswith("127.0.0.1:") and status_of(url, path) == 200
    assert status_of(url, path[:-2] + "/") == 403
    assert status_of(url, "/editor/page/main.js") == 403
    assert status_of(url, path, Host="another.invalid") == 403
    assert status_of(url, path, Origin="http://another.invalid") == 403
    assert status_of(url, f"{path}upload?name=a.wav", "POST") == 403
    assert status_of(url, f"{path}editor/page/../server.py") == 404
    assert status_of(url, f"{path}upload?name=../a.wav", "POST", Origin=own) == 400
    too_long = str(2**26 + 1)
    assert (
        status_of(url, f"{path}upload?name=a", "POST", Origin=own, Content_Length=too_long) == 413
    )
    socket = {"Upgrade": "websocket", "Connection": "Upgrade", "Sec_WebSocket_Version": "13"}
    socket["Sec_WebSocket_Key"] = "AAAAAAAAAAAAAAAAAAAAAA=="
    assert status_of(url, "/socket", Origin=own, **socket) == 403
    assert status_of(url, f"{path}socket", Origin="http://another.invalid", **socket) == 403
    assert status_of(url, f"{path}socket", Origin=own, **socket) == 101
