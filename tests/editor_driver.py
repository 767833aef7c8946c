"""Starts `flowdsp edit`, and works its page in Chromium with real mouse and key events.

The editor's tests, its benchmark and the script for its screenshot all use this.
"""

import contextlib
import shutil
import subprocess
import sys
import time

PATIENCE_SECONDS = 90
CHROMIUM_FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --mute-audio"
).split()


def chromium_path():
    return shutil.which("chromium") or shutil.which("chromium-browser")


@contextlib.contextmanager
def serving(folder, *arguments):
    """Yield the address of an editor that runs in a folder. It must end cleanly."""
    command = [sys.executable, "-m", "flowdsp", "edit", "--no-browser", *map(str, arguments)]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            server.terminate()
            status = server.wait(PATIENCE_SECONDS)
    assert status == 0 or sys.platform == "win32"


class EditorPage:
    """The page, with its blocks, ports and wires found by the ids that the picture gives them."""

    def __init__(self, page, url):
        self.page, self.keyboard, self.mouse = page, page.keyboard, page.mouse
        self.errors = []
        page.set_default_timeout(1000 * PATIENCE_SECONDS)
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        page.goto(url)
        page.wait_for_selector("body[data-revision]")

    def value(self, expression):
        """Evaluate an expression in which `m` holds what the page's modules export."""
        return self.page.evaluate(
            f"""async () => {{
                const own = ["editing", "canvas", "link", "plots", "palette"];
                const paths = own.map((name) => `./editor/page/${{name}}.js`);
                paths.push("./render/web/assets/signals.js", "./render/web/assets/numbers.js");
                const modules = await Promise.all(paths.map((path) => import(path)));
                const m = Object.assign({{}}, ...modules);
                return {expression};
            }}"""
        )

    def until(self, condition):
        """Wait for a function, or an expression of the page, to be true, and return its value."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (found := condition() if callable(condition) else self.value(condition)):
            assert not self.errors
            assert time.monotonic() < deadline, self.page.inner_text("body")[-1000:]
            self.page.wait_for_timeout(40)
        return found

    @property
    def revision(self):
        return int(self.page.get_attribute("body", "data-revision"))

    @property
    def text(self):
        return self.page.input_value("#text")

    def settle(self):
        """Wait until the drawing and the plots are those of the newest text."""
        self.until(
            """["#sheet", "#plots"].every((each) =>
                document.querySelector(each).dataset.revision === document.body.dataset.revision)"""
        )

    @contextlib.contextmanager
    def changing(self):
        """Wait, after the body, until what it did has been drawn and run."""
        before = self.revision
        yield
        self.until(lambda: self.revision > before)
        self.settle()

    def place(self, name):
        """Return the point on the screen of "block-g", "block-g:in0" or "wire:block-g:in0"."""
        drawing = self.value("m.editor.drawing")
        points = {}
        for block in drawing["blocks"]:
            left, top, right, bottom = block["areas"][0]
            points[block["id"]] = (left + right) / 2, (top + bottom) / 2
            points |= {p["id"]: (p["x"], p["y"]) for p in block["inputs"] + block["outputs"]}
        for wire in drawing["wires"]:
            (x0, y0), (x1, y1) = wire["path"][-2:]
            points[wire["id"]] = (x0 + x1) / 2, (y0 + y1) / 2
        x, y = points[name]
        return self.page.evaluate(
            """([x, y]) => {
                const matrix = document.querySelector("#sheet > svg").getScreenCTM();
                const point = new DOMPoint(x, y).matrixTransform(matrix);
                return [point.x, point.y];
            }""",
            [x, y],
        )

    def click(self, name):
        self.mouse.click(*self.place(name))

    def drag(self, start, end):
        start, end = (self.place(each) if isinstance(each, str) else each for each in (start, end))
        with self.changing():
            self.mouse.move(*start)
            self.mouse.down()
            self.mouse.move(*end, steps=3)
            self.mouse.up()

    def enter(self, letters):
        """Type some letters and press Enter, which on the diagram adds a block."""
        with self.changing():
            self.keyboard.type(letters)
            self.keyboard.press("Enter")

    def press(self, key):
        """Press a key that changes the document."""
        with self.changing():
            self.keyboard.press(key)

    def fill(self, field, text):
        self.page.click(f"#form [name='{field}']", click_count=3)
        self.enter(text)

    def drop(self, path, target):
        """Drop a file from the disk, as a file manager would."""
        x, y = self.place(target)
        browser = self.page.context.new_cdp_session(self.page)
        data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
        with self.changing():
            for kind in ("dragEnter", "dragOver", "drop"):
                browser.send(
                    "Input.dispatchDragEvent", {"type": kind, "x": x, "y": y, "data": data}
                )
