"""Reports, read as files and opened in Chromium."""

import base64
import html
import json
import os
import re
import shutil
import zlib

import numpy as np
import pytest

MARKUP = "<img src=x onerror=alert(1)></script><b>&amp; %{x}"


def data_of(path):
    text = path.read_text("utf-8")
    return json.loads(re.search(r'<script id="data"[^>]*>(.*?)</script>', text)[1])


def body_of(path):
    """The page without its scripts."""
    return path.read_text("utf-8").partition("<body>")[2].partition("<script")[0]


def text_of(path):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body_of(path))).split())


def sections_of(path):
    return re.findall(r"<h2>(.*?)</h2>", body_of(path))


def figures_of(path):
    """(key, text) of each cell that names the result that it shows."""
    return re.findall(r'data-key="([^"]*)">(?:<i[^>]*></i>)?([^<]*)', body_of(path))


def assert_shows(text, value):
    """The first number in the text is the value, rounded to the digits shown."""
    found = re.search(r"[−+]?[\d,]*\.?(\d*)(?<=\d)(?:e([−+]\d+))?", text)
    number = float(found[0].replace(",", "").replace("−", "-"))
    last = int((found[2] or "0").replace("−", "-")) - len(found[1])
    assert abs(number - value) <= 0.5001 * 10.0**last, (text, value)


def unpacked(packed):
    """As the page's script does it, in Python's own integers."""
    planes = np.frombuffer(zlib.decompress(base64.b64decode(packed["bytes"])), np.uint8)
    values, total = [], 0
    for step in (256 ** np.arange(4) @ planes.reshape(4, -1)).tolist():
        total = (total + (-(step + 1) // 2 if step % 2 else step // 2) + 2**31) % 2**32 - 2**31
        values.append(np.nan if total == -(2**31) else total / 10.0 ** packed["decimals"])
    return np.array(values)


def launch():
    """Yields a browser, or skips."""
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        program = program or playwright.chromium.executable_path
        if not os.path.exists(program):
            pytest.skip("needs Chromium: install it, or run `playwright install chromium`")
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()


class Visit:
    """A report in a browser whose own clock is far from any scenario's."""

    def __init__(self, browser, path, width=1280):
        self.page = page = browser.new_page(
            viewport={"width": width, "height": 900}, timezone_id="Pacific/Auckland"
        )
        page.set_default_timeout(120_000)
        self.trouble = []
        page.on("console", lambda said: self.trouble.append(said.text))
        page.on("pageerror", lambda error: self.trouble.append(str(error)))
        page.on("dialog", lambda dialog: (self.trouble.append("a dialog"), dialog.dismiss()))
        page.on("request", lambda request: self._asked(request.url, path))
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-drawn]")

    def _asked(self, url, path):
        if url != path.as_uri() and not url.startswith(("data:", "blob:")):
            self.trouble.append(f"a request for {url}")

    def __enter__(self):
        return self.page

    def __exit__(self, *_):
        self.page.close()
        assert self.trouble == []
