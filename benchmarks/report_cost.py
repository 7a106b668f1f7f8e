"""The size of a run's report, and the CPU time that it takes to build and to open.

python benchmarks/report_cost.py RUN
"""

import shutil
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from cosim.report.page import write
from cosim.report.results import page_of, source_of


def browser_seconds(path: Path) -> tuple[float, float]:
    """Of the page's own thread: until all is drawn, and for a jump to one day."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})

        def spent() -> float:
            metrics = session.send("Performance.getMetrics")["metrics"]
            return next(each["value"] for each in metrics if each["name"] == "TaskDuration")

        page.goto(path.as_uri(), timeout=300_000)
        page.wait_for_selector("body[data-drawn]", timeout=300_000)
        opened = spent()
        page.evaluate("widgets.explorer.showSpan('Day')")
        return opened, spent() - opened


def main(run: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "report.html")
        start = time.process_time()
        write(page_of(source_of(run)), path)
        print(f"{path.stat().st_size / 1e6:.1f} MB, built in {time.process_time() - start:.1f} s")
        print("drawn in {:.1f} s, and a day in {:.2f} s".format(*browser_seconds(path)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
