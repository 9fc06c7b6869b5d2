"""The reference: a page for each public module, which Sphinx fills from the docstrings."""

import inspect
from importlib import import_module

from website.markup import fenced

MODULES = ("toplib", "toplib.plots", "toplib.widgets", "toplib.datasets")


def reference_pages() -> dict[str, str]:
    """The Markdown of each page, by its name. A name that two modules offer is on the first."""
    pages = {}
    listed = []
    for name in MODULES:
        module = import_module(name)
        entries = []
        for attribute in sorted(module.__all__, key=str.lower):
            item = getattr(module, attribute)
            if callable(item) and item not in listed:
                listed.append(item)
                entries.append(_entry(f"{name}.{attribute}", item))
        summary = str(module.__doc__).splitlines()[0]
        pages[f"reference/{name.replace('.', '_')}"] = "\n\n".join([f"# {name}", summary, *entries])
    return pages


def _entry(name: str, item: object) -> str:
    if not inspect.isclass(item):
        return fenced("{eval-rst}", f".. autofunction:: {name}")
    foreign = [base.__name__ for base in item.__mro__ if not base.__module__.startswith("toplib")]
    options = f"   :members:\n   :inherited-members: {', '.join(foreign)}"
    return fenced("{eval-rst}", f".. autoclass:: {name}\n{options}")
