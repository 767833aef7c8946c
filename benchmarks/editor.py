"""How soon the editor answers: from a slider to the new plot, and from new wiring to the new page.

    python benchmarks/editor.py [--repeats N]

It needs Chromium and the `test` extra. Each time is taken in the page, from a real key event to
the frame after the last part has changed. Every change of wiring makes a graph not seen before.
"""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from editor_driver import CHROMIUM_FLAGS, EditorPage, chromium_path, serving

SLIDER_TARGET_MS, WIRING_TARGET_MS = 100, 300

CASCADE = """\
defaults: {fs: 48000, duration: 1}
params: {cutoff: 1000}
inputs: {x: {default: hiss}}
outputs: {y: filter}
blocks:
  hiss: {type: noise}
  filter: {type: iir, band: lowpass, order: 8, cutoff: cutoff, structure: cascade, in: x}
"""
#: For each graph: the slider that is moved, the wire into which gains go, and the panel in sight.
CASES = {
    "echo": ("decay", "wire:output-y:in0", "signal"),
    "heart_rate": ("memory", "wire:block-clean:in0", "signal"),
    "four_biquads.yaml": ("cutoff", "wire:output-y:in0", "response"),
}

STOPWATCH = """(parts) => {
    const before = Number(document.body.dataset.revision);
    const isNew = (part) => Number(document.querySelector(part).dataset.revision) > before;
    window.elapsed = new Promise((resolve) => addEventListener("keydown", ({ timeStamp }) => {
        const watcher = new MutationObserver(() => {
            if (!parts.every(isNew)) return;
            watcher.disconnect();
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
        });
        watcher.observe(document.body, { subtree: true, attributeFilter: ["data-revision"] });
    }, { once: true, capture: true }));
}"""


def timed_key(editor, key, parts):
    editor.page.evaluate(STOPWATCH, parts)
    editor.keyboard.press(key)
    elapsed = editor.page.evaluate("window.elapsed")
    editor.settle()
    assert not editor.page.locator(".problem.error").count(), editor.page.inner_text("#problems")
    return elapsed


def measure(editor, param, wire, panel, repeats):
    """Return the median times for a slider and for wiring, in ms."""
    editor.page.click(f"[data-panel={panel}]")
    editor.until("m.palette.types.size")
    editor.settle()
    editor.page.focus(f"[data-param={param}]")
    slider = [timed_key(editor, "ArrowRight", ["#plots"]) for _ in range(repeats)]
    wiring = []
    for _ in range(repeats):
        editor.click(wire)
        editor.keyboard.type("gain 0.99")
        editor.page.wait_for_timeout(500)  # the click has started a run of its own
        wiring.append(timed_key(editor, "Enter", ["#plots", "#sheet"]))
    return statistics.median(slider), statistics.median(wiring)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=11)
    repeats = parser.parse_args().repeats
    print(f"{'graph':20} {'slider':>10} {'wiring':>10}")
    print(f"{'(target)':20} {SLIDER_TARGET_MS:7} ms {WIRING_TARGET_MS:7} ms")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=CHROMIUM_FLAGS)
        Path(folder, "four_biquads.yaml").write_text(CASCADE)
        for graph, case in CASES.items():
            with serving(folder, graph) as url:
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                slider, wiring = measure(EditorPage(page, url), *case, repeats)
                page.close()
            print(f"{graph:20} {slider:7.0f} ms {wiring:7.0f} ms")


if __name__ == "__main__":
    main()
