"""Runs the examples of a page of the manual.

A page's examples run in one empty folder. A block whose first line is `# name.yaml` (or .py or
.csv) is written to that file, other `python` blocks are executed, and so are the `cosim` lines
of `sh` blocks. `console` blocks are only shown.
"""

import re
import shlex

import pytest

from support.command import cosim

BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FILE = re.compile(r"# ([\w/-]+\.(?:yaml|py|csv))\n")


def pages(checkout):
    return [checkout / "README.md", *sorted((checkout / "docs").rglob("*.md"))]


def examples(page):
    blocks = BLOCK.findall(page.read_text("utf-8"))
    return [(kind, text) for kind, text in blocks if kind in ("python", "sh") or FILE.match(text)]


def run_examples(page, folder):
    names = {"__name__": "__main__"}
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.syspath_prepend(folder)
        for kind, text in examples(page):
            if file := FILE.match(text):
                (folder / file[1]).parent.mkdir(exist_ok=True)
                (folder / file[1]).write_text(text[file.end() :], "utf-8")
            elif kind == "python":
                exec(compile(text, page.name, "exec"), names)
            for line in text.replace("\\\n", " ").splitlines() if kind == "sh" else ():
                if line.startswith("cosim "):
                    done = cosim(*shlex.split(line, comments=True)[1:])
                    assert done.status == 0, f"{page.name}: {line}\n{done.err}"
