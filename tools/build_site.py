"""Write the notebooks and docs/ to _site/ as HTML that needs no network. A broken link is an error."""

import os
import re
import shutil
import sys
from collections.abc import Iterator
from html import escape
from pathlib import Path
from urllib.parse import unquote, urlsplit

from book import INDEX, NBS, PARTS, ROOT, Part, chapters, for_readers, notebooks
from bs4 import BeautifulSoup
from latex2mathml.converter import convert
from nbconvert.filters import strip_ansi
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

SITE = ROOT / "_site"
MATH = re.compile(r"\$\$(.+?)\$\$|\\\[(.+?)\\\]|\$(.+?)\$|\\\((.+?)\\\)", re.DOTALL)
CONTENTS = ROOT / "contents.md"  # a page of the site only: `contents_page` writes it
# Each folder of the checkout that has pages, with its heading and those pages.
SECTIONS = {NBS / folder: (part, chapters(folder)) for folder, part in PARTS.items() if chapters(folder)}
SECTIONS[ROOT / "docs"] = Part("Manual", "Pages for look-up."), sorted((ROOT / "docs").glob("*.md"))
PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="stylesheet" href="{style}">
<main>{body}<footer>{neighbours}</footer></main>
<nav>{sidebar}</nav>
</html>
"""


def mathml(latex: str, display: str) -> str:
    # latex2mathml knows `aligned` only as `align*`, and draws \overline with a bar that does not stretch.
    markup = convert(latex.replace("{aligned}", "{align*}"), display=display)
    return markup.replace(">&#x02015;</mo></mover>", ' class="overline"></mo></mover>')


class Renderer(IPythonRenderer):
    "Jupyter's Markdown, with MathML in place of MathJax."

    def inline_math(self, body: str) -> str:
        return mathml(body, "inline")

    def block_math(self, body: str) -> str:
        return mathml(body, "block")

    def latex_environment(self, name: str, body: str) -> str:
        return self.block_math(rf"\begin{{{name}}}{body}\end{{{name}}}")


def markdown(text: str) -> str:
    return MarkdownWithMath(renderer=Renderer(escape=False, exclude_anchor_links=True)).render(text)


def typeset(html: str) -> str:
    "HTML output with its formulas rendered, outside the elements that MathJax would skip."

    def formula(match: re.Match[str]) -> str:
        latex = BeautifulSoup(f"<p>{match[match.lastindex]}</p>", "html.parser").text
        return mathml(latex, "block" if match.lastindex <= 2 else "inline")

    soup = BeautifulSoup(html, "html.parser")
    for text in soup.find_all(string=MATH):
        if not text.find_parent(["code", "pre", "script", "style"]):
            text.replace_with(BeautifulSoup(MATH.sub(formula, escape(text)), "html.parser"))
    return str(soup)


def lower_primes(page: BeautifulSoup) -> None:
    "A font's primes are raised already. As superscripts, browsers draw them tiny and too high."
    for power in page.find_all("msup"):
        if re.fullmatch("[′″‴⁗]+", power.contents[-1].text):
            power.name = "mrow"


def output_html(output: NotebookNode) -> str:
    data = output.get("data", {})
    if "text/html" in data:
        return typeset(data["text/html"])
    if text := data.get("text/markdown") or data.get("text/latex"):
        return markdown(text)
    if "image/png" in data:
        return f'<img alt="A plot" src="data:image/png;base64,{data["image/png"]}">'
    text = output.get("text") or data.get("text/plain", "")
    return data.get("image/svg+xml") or f"<pre>{escape(strip_ansi(text))}</pre>"


def blocks(source: Path) -> Iterator[str]:
    if source.suffix == ".md":
        yield markdown(source.read_text(encoding="utf-8"))
        return
    for cell in for_readers(source).cells:
        if cell.cell_type == "markdown":
            yield markdown(cell.source)
        elif cell.source:
            yield highlight(cell.source, PythonLexer(), HtmlFormatter())
        yield from (f'<div class="output">{output_html(output)}</div>' for output in cell.get("outputs", []))


def address(target: Path, seen_from: Path) -> str:
    "The link from one page to a page or file, both given by their places in the checkout."
    target = target.with_suffix(".html") if target.suffix in (".ipynb", ".md") else target
    return Path(os.path.relpath(target, seen_from.parent)).as_posix()


def slug(anchor: str) -> str:
    "A heading's anchor as GitHub spells it, so that Jupyter's spelling and GitHub's both lead to it."
    return re.sub(r"[^\w-]", "", unquote(anchor).lower())


def relink(source: Path, pages: dict[Path, BeautifulSoup]) -> Iterator[str]:
    "Point a page's links into the site, copy the files they name, and yield those that lead nowhere."
    for tag in pages[source].select("a[href], img[src]"):
        attribute = "href" if tag.name == "a" else "src"
        link = urlsplit(tag[attribute])
        if link.scheme or link.netloc:
            continue
        target = (source.parent / unquote(link.path)).resolve() if link.path else source
        target = INDEX if target == ROOT / "README.md" else target
        if target in SECTIONS:  # a link to a folder leads to its part of the contents
            target, link = CONTENTS, link._replace(fragment=SECTIONS[target][0].title.replace(" ", "-"))
        if target in pages and (not link.fragment or pages[target].find(id=slug(link.fragment))):
            tag[attribute] = address(target, source) + (f"#{slug(link.fragment)}" if link.fragment else "")
        elif target not in pages and target.is_file() and target.is_relative_to(ROOT):
            shutil.copy(target, place(target))
        else:
            yield f"{source.relative_to(ROOT)}: broken link to {tag[attribute]}"


def place(source: Path) -> Path:
    "The counterpart in the site of a file in the checkout, with its folder made."
    path = SITE / source.relative_to(ROOT)
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def link_to(target: Path, current: Path, text: str) -> str:
    mark = ' aria-current="page"' if target == current else ""
    return f'<a href="{address(target, current)}"{mark}>{text}</a>'


def contents_page(titles: dict[Path, str]) -> Iterator[str]:
    "Every part with its job and its chapters. The links are those of the checkout, as on any other page."
    yield "<h1>Contents</h1>"
    for part, sources in SECTIONS.values():
        links = (
            f'<a href="{source.relative_to(ROOT).as_posix()}">{titles[source]}</a>' for source in sources
        )
        items = "".join(f"<li>{link}</li>" for link in links)
        yield f'<h2>{part.title}</h2><p>{part.job}</p><ul class="chapters">{items}</ul>'


def sidebar(titles: dict[Path, str], current: Path) -> Iterator[str]:
    "The parts, folded but for the current one. The front pages unfold the first."
    yield from (link_to(source, current, titles[source]) for source in (INDEX, CONTENTS))
    for number, (part, sources) in enumerate(SECTIONS.values()):
        unfolded = current in sources or (number == 0 and current in (INDEX, CONTENTS))
        yield f'<details{" open" * unfolded}><summary title="{escape(part.job)}">{part.title}</summary>'
        yield from (link_to(source, current, titles[source]) for source in sources)
        yield "</details>"


def neighbours(titles: dict[Path, str], current: Path) -> Iterator[str]:
    "Links to the page before and the page after."
    order = list(titles)
    here = order.index(current)
    for there, text in (here - 1, "← {}"), (here + 1, "{} →"):
        exists = 0 <= there < len(order)
        yield link_to(order[there], current, text.format(titles[order[there]])) if exists else "<span></span>"


def build() -> list[str]:
    "Write the site, and return its broken links."
    sources = [*notebooks(), *SECTIONS[ROOT / "docs"][1]]
    pages = {source: BeautifulSoup("\n".join(blocks(source)), "html.parser") for source in sources}
    titles = {INDEX: "", CONTENTS: "Contents"}  # in the order of reading
    titles |= {source: escape(page.h1.text if page.h1 else source.stem) for source, page in pages.items()}
    pages[CONTENTS] = BeautifulSoup("\n".join(contents_page(titles)), "html.parser")
    for page in pages.values():
        for heading in page.select("h1, h2, h3, h4"):
            heading["id"] = slug(heading.text.replace(" ", "-"))
        lower_primes(page)
    shutil.rmtree(SITE, ignore_errors=True)
    style = Path(__file__).with_name("site.css").read_text() + HtmlFormatter().get_style_defs(".highlight")
    place(ROOT / "style.css").write_text(style)
    broken = [fault for source in pages for fault in relink(source, pages)]
    for source, page in pages.items():
        html = PAGE.format(
            title=titles[source],
            style=address(ROOT / "style.css", source),
            body=page,
            neighbours="".join(neighbours(titles, source)),
            sidebar="\n".join(sidebar(titles, source)),
        )
        place(source).with_suffix(".html").write_text(html, encoding="utf-8")
    return broken


if __name__ == "__main__":
    if faults := build():
        sys.exit("\n".join(faults))
    print("Open _site/index.html")
