# ruff: noqa: E501
"""Makes the README's picture: the top of a report as Chromium lays it out, in SVG.

cosim run home --out results/picture
python docs/picture.py results/picture/report.html
"""

import re
import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

WIDTH = 1160

# Boxes and lines of text are redrawn where they lie. The plots are SVG already.
TRACE = """
() => {
  const bottom = document.querySelector("#chart-bars-heat").closest(".card").getBoundingClientRect().bottom;
  const parts = [];
  const add = (tag, attributes, text = "") => {
    const made = document.createElementNS(null, tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.textContent = text;
    parts.push(new XMLSerializer().serializeToString(made));
  };
  const visit = (node) => {
    const isText = node.nodeType === Node.TEXT_NODE;
    const range = document.createRange();
    range.selectNode(node);
    const { x, y, width, height } = (isText ? range : node).getBoundingClientRect();
    if (!width || y > bottom) return;
    const style = getComputedStyle(isText ? node.parentNode : node);
    if (isText) {
      const words = node.data.trim();
      const font = { fill: style.color, "font-size": style.fontSize, "font-weight": style.fontWeight };
      const shown = style.textTransform === "uppercase" ? words.toUpperCase() : words;
      const fit = { textLength: width, lengthAdjust: "spacingAndGlyphs" };
      if (words) add("text", { x, y: y + 0.81 * height, ...font, ...fit }, shown);
    } else if (node.tagName === "svg") {
      const copy = node.cloneNode(true);
      for (const each of copy.querySelectorAll(".draglayer, .bgsankey, defs")) each.remove();
      for (const each of [...copy.querySelectorAll("g")].reverse()) if (!each.children.length) each.remove();
      const inner = [...copy.children].map((each) => new XMLSerializer().serializeToString(each));
      parts.push(`<g transform="translate(${x},${y})">${inner.join("")}</g>`);
    } else {
      if (style.backgroundColor !== "rgba(0, 0, 0, 0)") {
        const stroke = parseFloat(style.borderTopWidth) ? style.borderTopColor : "none";
        const rx = parseFloat(style.borderRadius);
        add("rect", { x, y, width, height, rx, fill: style.backgroundColor, stroke });
      }
      node.childNodes.forEach(visit);
    }
  };
  visit(document.querySelector("main"));
  return [parts.join("\\n"), Math.round(bottom) + 20, getComputedStyle(document.body).backgroundColor];
}
"""

UNSEEN = (
    r' (?:xmlns|class|data-[\w-]+|clip-path)="[^"]*"',
    r"(?:pointer-events|cursor|vector-effect|white-space|font-family|text-shadow|box-sizing"
    r"|font-variant|text-decoration|text-transform|font-style): (?:&quot;|[^;\"])*; ?",
    r"(?<![\w-])(?:fill-|stroke-)?opacity: 1; ?",
)


def picture(report: Path) -> str:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": 900})
        page.goto(report.resolve().as_uri())
        page.wait_for_selector("body[data-drawn]", timeout=120_000)
        drawing, height, paper = page.evaluate(TRACE)
    for pattern in UNSEEN:
        drawing = re.sub(pattern, "", drawing)
    drawing = re.sub(r"(\.\d\d)\d+", r"\1", drawing)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" '
        'font-family="Helvetica, Arial, sans-serif">\n'
        f'<rect width="100%" height="100%" fill="{paper}"/>\n{drawing}\n</svg>\n'
    )


if __name__ == "__main__":
    Path(__file__).with_name("house.svg").write_text(picture(Path(sys.argv[1])), "utf-8")
