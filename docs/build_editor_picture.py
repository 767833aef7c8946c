"""Take the README's screenshot of the editor. It needs Chromium and the `test` extra."""

import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from editor_driver import CHROMIUM_FLAGS, EditorPage, chromium_path, serving

PICTURE = Path(__file__).with_name("editor.png")
RESONATOR = """\
# Two poles that ring at `pitch`.
defaults: {fs: 8000, duration: 1}
params: {pitch: 900, radius: 0.95}
inputs: [x]
outputs: [y]
blocks:
  level: {type: gain, value: 0.1, in: x}
  y:     {type: add, in: [level, a1, a2]}
  y1:    {type: delay, in: y}
  y2:    {type: delay, in: y1}
  a1:    2*radius*cos(2*pi*pitch/fs) * y1
  a2:    -radius^2 * y2
"""


def main():
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        Path(folder, "resonator.yaml").write_text(RESONATOR)
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=CHROMIUM_FLAGS)
        with serving(folder, "resonator.yaml") as url:
            page = browser.new_page(
                viewport={"width": 1240, "height": 660}, device_scale_factor=1.5
            )
            editor = EditorPage(page, url)
            editor.settle()
            page.click("[data-panel=response]")
            editor.click("block-level")
            page.mouse.move(0, 0)
            page.wait_for_selector(".plane")
            page.wait_for_selector("#form [name=value] ~ button")
            page.screenshot(path=PICTURE)
    Image.open(PICTURE).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(
        PICTURE, optimize=True
    )


if __name__ == "__main__":
    main()
