"""What a page is made of, and how it becomes one file."""

import functools
import json
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Any, ClassVar, Literal

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from cosim.disk import replacing

_ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = ("clock.js", "tracks.js", "panel.js", "explorer.js", "plans.js", "page.js")
_SIGNATURE = b'<meta name="generator" content="zeb-cosim">'

Figure = dict[str, Any]
"""As plotly.js takes it. Users' text in it has been through `figures.literal`."""

Width = Literal["full", "wide", "half", "narrow"]
Tone = Literal["", "good", "bad"]


@dataclass(frozen=True)
class Cell:
    """Text. `key` names the result that it shows, for programs that read the page."""

    text: str
    key: str = ""
    tone: Tone = ""
    colour: str = ""


@dataclass(frozen=True)
class Tile:
    """A main figure at the top of a page."""

    label: str
    value: Cell
    unit: str = ""
    details: list[Cell] = field(default_factory=list)


@dataclass(frozen=True)
class Chart:
    """`figures` has one for each choice of its section, under the options' numbers: "2/0"."""

    kind: ClassVar[str] = "chart"
    name: str
    title: str
    figures: dict[str, Figure]
    caption: str = ""
    width: Width = "half"


@dataclass(frozen=True)
class Table:
    """A row of one cell is a heading. The columns in `words` hold text, and the rest numbers."""

    kind: ClassVar[str] = "table"
    name: str
    title: str
    head: list[Cell]
    rows: list[list[Cell]]
    caption: str = ""
    folded: bool = False
    words: tuple[int, ...] = (0,)


@dataclass(frozen=True)
class Widget:
    """A part that the page's scripts draw from `Page.data`."""

    kind: Literal["explorer", "plans"]
    caption: str = ""


Block = Chart | Table | Widget


@dataclass(frozen=True)
class Section:
    """Blocks under a heading. Each of `choices` is a list from which the reader picks."""

    title: str
    blocks: list[Block]
    lead: str = ""
    choices: dict[str, list[str]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """Its anchor in the page."""
        return self.title.lower().replace(" ", "-")


@dataclass
class Page:
    """All that a report shows. `data` is for its scripts, and `reading_notes` go at its foot."""

    kind: str
    title: str
    subtitle: str
    chips: list[Cell] = field(default_factory=list)
    tiles: list[Tile] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    data: dict[str, Any] = field(default_factory=dict)
    footer: str = ""
    reading_notes: list[str] = field(default_factory=list)


def render(page: Page) -> str:
    """A page as HTML, with its style, its scripts and plotly.js inside."""
    sections = [section for section in page.sections if section.blocks]
    charts = {b.name: b.figures for s in sections for b in s.blocks if isinstance(b, Chart)}
    data = json.dumps(page.data | {"charts": charts}, separators=(",", ":"), allow_nan=False)
    return (
        _environment()
        .get_template("page.html")
        .render(
            page=page,
            sections=sections,
            data=data.replace("<", "\\u003c"),  # nothing in it can then end its script element
            style=(_ASSETS / "page.css").read_text("utf-8"),
            plotly=_plotly(),
            script="\n".join((_ASSETS / name).read_text("utf-8") for name in _SCRIPTS),
        )
    )


def write(page: Page, path: Path) -> None:
    """Whole or not at all."""
    content = render(page).encode("utf-8", "replace")
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        draft.write_bytes(content)


def is_report(path: Path) -> bool:
    """Whether `write` made this file."""
    try:
        with path.open("rb") as stream:
            return _SIGNATURE in stream.read(500)
    except OSError:
        return False


@functools.cache
def _environment() -> Environment:
    return Environment(
        loader=FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _plotly() -> str:
    """The plotly.js that plotly ships, found without the cost of importing the package."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("plotly is not installed")
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")
