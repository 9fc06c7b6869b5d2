"""The site's pages as Markdown. Which there are, and their order, follows from the files."""

import re
import shutil
from collections.abc import Iterable
from html import escape
from pathlib import Path, PurePosixPath

import nbformat

from toplib.course.captions import entries
from toplib.formats.escaping import to_markdown
from website.cells import notebook_markdown
from website.markup import fenced, picture, raw
from website.reference import reference_pages

ARCHIVE = "toplib.zip"
ASSIGNMENTS = "notebooks/assignments/index"
GALLERY = "figures/index"
LOOK_UP = ["docs/teaching", "docs/glossary", "docs/references"]
_WEEK = re.compile(r"^Assignment (\d+): (.)")


def page_name(path: str) -> str:
    """The name of the page that would show a file or folder of the course."""
    inner = PurePosixPath(path)
    if inner.name == "README.md":
        return str(inner.with_name("index"))
    return str(inner.with_suffix("") if inner.suffix in (".md", ".ipynb") else inner / "index")


def write_pages(root: Path, folder: Path, site: Path) -> None:
    """Write the pages into `folder`, and their pictures and downloads straight into `site`."""
    lessons = sorted(root.glob("notebooks/[0-9]*.ipynb"))
    further = sorted(root.glob("notebooks/further/*.ipynb"))
    papers = sorted(root.glob("notebooks/papers/*.ipynb"))
    weeks = sorted(root.glob("notebooks/assignments/*.ipynb"))
    if not lessons:
        raise ValueError(f"{root / 'notebooks'} holds no lesson")
    notebooks = papers + lessons + further + weeks
    names = {path: page_name(path.relative_to(root).as_posix()) for path in notebooks}
    pages = {}
    titles = {}
    for path, name in names.items():
        titles[path], pages[name] = _notebook(path, site / name)

    topics = {path: titles[path].partition(": ")[0] for path in papers + lessons + further}
    short = {path: f"{topics[path]} </{names[path]}>" for path in topics}
    pages[ASSIGNMENTS] = _assignments({path: titles[path] for path in weeks})
    pages[GALLERY] = _gallery(topics, root, site)

    readme = (root / "README.md").read_text("utf-8")
    docs = sorted(root.glob("docs/*.md"))
    # In the README's order, and last those that it does not list.
    docs.sort(key=lambda path: readme.rfind(f"(docs/{path.name})") % len(readme))
    manual = {f"docs/{path.stem}": path.read_text("utf-8") for path in docs}
    reference = reference_pages() if (root / "toplib" / "__init__.py").exists() else {}
    pages |= manual | reference
    pages["index"] = (
        _way_in(readme)
        + _contents((short[path] for path in papers), "Papers")
        + _contents((short[path] for path in lessons), "Lessons")
        + _contents((short[path] for path in further), "Further, by choice")
        + _contents([ASSIGNMENTS, GALLERY, *(name for name in LOOK_UP if name in manual)], "Course")
        + _contents((name for name in manual if name not in LOOK_UP), "Manual")
        + _contents(reference, "Reference")
    )
    for name, text in pages.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / f"{name}.md").write_text(text, "utf-8")


def _notebook(path: Path, pictures: Path) -> tuple[str, str]:
    """A notebook's title and page. The notebook itself is copied beside its pictures' folder."""
    pictures.mkdir(parents=True)
    shutil.copyfile(path, pictures.parent / path.name)
    heading, _, rest = notebook_markdown(nbformat.read(path, 4), pictures).partition("\n")
    if not heading.startswith("# "):
        raise ValueError(f"{path.name} must begin with its title, as in `# Title`")
    title = heading.removeprefix("# ")
    if path.name[0].isdigit():
        title = f"{path.name.partition('_')[0]} · {title}"
    home = "../" if path.parent.name == "notebooks" else "../../"
    offer = (
        f'<p class="offer"><a class="button" href="{escape(path.name)}" download>'
        "Download the notebook</a> <span>To run it you need "
        f'<a href="{home}{ARCHIVE}">the whole course</a> and '
        f'<a href="{home}index.html">its set-up</a>.</span></p>'
    )
    return title, f"# {title}\n\n{raw(offer)}\n{rest}"


def _contents(entries: Iterable[str], caption: str = "") -> str:
    """Entries for the sidebar."""
    options = [":hidden:", f":caption: {caption}"] if caption else [":hidden:"]
    lines = "\n".join(entries)
    return "\n\n" + fenced("{toctree}", "\n".join([*options, "", lines])) if lines else ""


def _way_in(readme: str) -> str:
    """The README, with buttons after its first paragraph."""
    buttons = raw(
        f'<p class="offer"><a class="button first" href="{ARCHIVE}">Download the course</a> '
        f'<a class="button" href="{ASSIGNMENTS}.html">Assignments</a> '
        f'<a class="button" href="{GALLERY}.html">Gallery</a> '
        "<span>Reading needs nothing installed. To run the notebooks, unpack the download: it "
        "stands in for the clone below, without the tests.</span></p>"
    )
    parts = readme.split("\n\n", 2)
    return "\n\n".join([*parts[:2], buttons, *parts[2:]])


def _assignments(titles: dict[Path, str]) -> str:
    listed = "".join(f"- [{title}]({path.name})\n" for path, title in titles.items())
    short = (_WEEK.sub(lambda m: f"{m[1]} · {m[2].upper()}", title) for title in titles.values())
    return (
        "# Assignments\n\nThere is one for each week. Read it here, then download its notebook and "
        "work in JupyterLab. After each task a check tries your function on new random cases, and "
        f"says what is wrong. The answers are not on this site.\n\n{listed}"
    ) + _contents(f"{title} <{path.stem}>" for title, path in zip(short, titles))


def _gallery(titles: dict[Path, str], root: Path, site: Path) -> str:
    """Every named figure and table, each leading to its place in its notebook."""
    parts = [
        "# Gallery",
        "Choose a figure to see it in its notebook. To draw one again in any format, give its "
        "notebook and its name: `toplib figures backtracking figure_4_to_6 --format pdf`.",
    ]
    for path, title in titles.items():
        cards = []
        tables = []
        page = page_name(path.relative_to(root).as_posix())
        for _, entry in entries(nbformat.read(path, 4)):
            if name := entry.get("figure"):
                png = f"{page}/{name}.png"
                place = f"../{page}.html#figure-{name}"
                cards.append(
                    f'<figure><a href="{escape(place)}">'
                    f"{picture(site / png, f'../{png}', entry['caption'])}</a><figcaption>"
                    f"<code>{escape(name)}</code> {escape(entry['caption'])}</figcaption></figure>"
                )
                continue
            name = entry["table"]
            csv = f"{path.stem}/{name}.csv"
            offer = f" ([CSV]({csv}))" if (root / "figures" / csv).exists() else ""
            link = f"[`{name}`](../{page}.ipynb#table-{name})"
            tables.append(f"- Table {link}{offer}: {to_markdown(entry['caption'])}")
        if cards or tables:
            parts += [f"## {title}", raw(f'<div class="gallery">{"".join(cards)}</div>')]
            parts.append("\n".join(tables))
    return "\n\n".join(parts)
