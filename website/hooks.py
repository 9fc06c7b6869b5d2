"""What Sphinx does to each page: links that were written for the repository get a place to go."""

import posixpath
import re
import shutil
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from docutils import nodes
from sphinx import addnodes
from sphinx.util import logging

from toplib.course.files import WORKED
from website.markup import listing
from website.pages import page_name

SHOWN_AS_TEXT = ("", ".py", ".cff", ".md", ".toml", ".txt", ".js", ".css")
SENTENCE = 45  # letters
_log = logging.getLogger(__name__)


def setup(app: Any) -> None:
    """Sphinx calls this."""
    app.add_config_value("course", "", "env")
    app.linked_files = set()
    app.connect("doctree-read", _redirect, priority=400)  # before Sphinx looks for the images
    app.connect("doctree-read", _anchor, priority=400)
    app.connect("doctree-read", _widen)
    app.connect("html-collect-pages", _file_pages)


def _redirect(app: Any, tree: Any) -> None:
    root = Path(app.config.course)
    here = posixpath.dirname(app.env.docname)
    for node in [*tree.findall(nodes.reference), *tree.findall(nodes.image)]:
        url = urlsplit(address := node.get("refuri") or node.get("uri", ""))
        if url.scheme or url.netloc or not address:
            continue
        path = posixpath.normpath(posixpath.join(here, unquote(url.path)))
        if not url.path:
            target = ""
        elif not _public(root, root / path):
            _log.warning("%s: %s is not a file that the site can show", app.env.docname, address)
            continue
        elif isinstance(node, nodes.image):
            _copy(root / path, app.srcdir / path)
            continue
        elif page_name(path) in app.env.found_docs:
            target = f"{page_name(path)}.html"
        else:
            target = _publish(app, path)
        named = url.fragment.startswith(("figure-", "table-"))
        fragment = url.fragment if named else re.sub(r"[^\w-]", "", url.fragment.lower())
        way = target and quote(posixpath.relpath(target, here or "."))
        node["refuri"] = f"{way}#{fragment}" if fragment else way
        node["internal"] = True


def _public(root: Path, path: Path) -> bool:
    path = path.resolve()
    return path.exists() and path.is_relative_to(root) and not path.is_relative_to(root / WORKED)


def _copy(file: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(file, target)


def _publish(app: Any, path: str) -> str:
    """Put a file or folder on the site, and say where: source as a page, and data as it is."""
    file = Path(app.config.course, path)
    if file.is_dir() or file.suffix in SHOWN_AS_TEXT:
        app.linked_files.add(path)
        return f"{_file_page(path)}.html"
    _copy(file, app.outdir / path)
    return path


def _file_page(path: str) -> str:
    """Dots go, since some servers would run `x.py.html` as a script, or refuse `.ci`."""
    return f"source/{path.replace('.', '_')}"


def _file_pages(app: Any) -> Iterator[tuple[str, dict[str, str], str]]:
    """A page for each source file and folder that is linked to, and for all in such a folder."""
    root = Path(app.config.course)
    done = set[str]()
    while waiting := app.linked_files - done:
        done.add(path := min(waiting))
        file = root / path
        name = _file_page(path)
        if file.is_dir():
            body = f"<ul>{''.join(_items(app, path))}</ul>"
        elif file.suffix == ".py":
            body = listing(file.read_text("utf-8"))
        else:
            body = f'<div class="highlight"><pre>{escape(file.read_text("utf-8"))}</pre></div>'
        body = f'<section class="source"><h1>{escape(path)}</h1>{body}</section>'
        yield name, {"title": escape(path), "body": body}, "page.html"


def _items(app: Any, folder: str) -> Iterator[str]:
    root = Path(app.config.course)
    here = posixpath.dirname(_file_page(folder))
    for file in sorted((root / folder).iterdir()):
        if _public(root, file) and not file.name.startswith((".", "__pycache__")):
            path = f"{folder}/{file.name}"
            page = page_name(path)
            target = f"{page}.html" if page in app.env.found_docs else _publish(app, path)
            address = quote(posixpath.relpath(target, here))
            label = f"{file.name}/" if file.is_dir() else file.name
            yield f'<li><a href="{address}">{escape(label)}</a></li>'


def _widen(_: Any, tree: Any) -> None:
    """Mark the cells of tables that hold sentences, which a phone must not squeeze."""
    for cell in tree.findall(nodes.entry):
        if len(cell.astext()) > SENTENCE:
            cell["classes"].append("sentence")


def _anchor(app: Any, tree: Any) -> None:
    """Give headings the anchors that GitHub does, and let a search lead to a glossary's entry."""
    taken = set(tree.ids)
    for section in tree.findall(nodes.section):
        if (slug := section.get("slug")) and slug not in taken:
            section["ids"].append(slug)
            taken.add(slug)
    if app.env.docname != "docs/glossary":
        return
    for item in list(tree.findall(nodes.list_item)):
        terms = []
        for part in item[0].children:
            if isinstance(part, nodes.strong):
                terms.append(part.astext())
            elif ":" in part.astext():
                break
        if terms:
            anchor = nodes.make_id(f"term-{terms[0]}")
            while anchor in taken:
                anchor += "-again"
            taken.add(anchor)
            item["ids"].append(anchor)
            listed = [("single", term, anchor, "main", None) for term in terms]
            item.append(addnodes.index(entries=listed))
