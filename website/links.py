"""Checking that all that a built site refers to is within it, wherever the site is put."""

import json
import re
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit


class _Page(HTMLParser):
    """A page's anchors, the addresses that a reader can follow, and those that it loads."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.anchors: set[str] = {""}
        self.followed: set[str] = set()
        self.loaded: set[str] = set()
        self.feed(text)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        for name, value in ((name, value) for name, value in attrs if value is not None):
            if name == "id":
                self.anchors.add(value)
            elif name in ("href", "src", "action"):
                (self.followed if tag == "a" else self.loaded).add(value)
            elif name == "data-steps":
                self.loaded |= {step["picture"] for step in json.loads(value)}


def broken_links(site: Path) -> list[str]:
    """A line for each link, anchor or image that is missing, and each load from another host."""
    site = site.resolve()
    pages = {path: _Page(path.read_text("utf-8")) for path in sorted(site.rglob("*.html"))}
    for path in sorted(site.rglob("*.css")):
        found = re.findall(r"""(?:url\(|@import (?!url))["']?([^"')]+)""", path.read_text("utf-8"))
        pages[path] = _Page("")
        pages[path].loaded.update(found)
    faults = []
    for path, page in pages.items():
        for address in sorted(page.followed | page.loaded):
            url = urlsplit(address)
            fault = ""
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            if url.scheme or url.netloc:
                if address in page.loaded and url.scheme != "data":
                    fault = "is loaded from another host"
            elif url.path.startswith("/") or not target.is_relative_to(site):
                fault = "leads out of the site's folder"
            elif not target.is_file():
                fault = "is missing"
            elif target in pages and unquote(url.fragment) not in pages[target].anchors:
                fault = "has no such anchor"
            if fault:
                faults.append(f"{path.relative_to(site).as_posix()}: {address} {fault}")
    return faults
