import re

import nbformat
import pytest
from support import ROOT

DOCS = ROOT / "docs"
GLOSSARY = (DOCS / "glossary.md").read_text("utf-8")
LESSONS = sorted((ROOT / "notebooks").glob("[0-9]*.ipynb"))

# Bold that looks like a term, but is a run-in heading, a slider's name or emphasis.
NOT_TERMS = {
    *("you will learn", "you need", "it takes", "list", "combine", "the left edge", "one checker"),
    *("step", "all", "up", "down", "maximise", "between 0 and 1", "scoring more partitions"),
}


def bold(markdown):
    text = " ".join(re.sub(r"```.*?```|`[^`]*`", "code", markdown, flags=re.DOTALL).split())
    return re.findall(r"\*\*(.+?)\*\*", text)


def terms(markdown):
    """The bold phrases, less numbers, sentences and headings. "A (B)" gives both A and B."""
    return {
        name.strip()
        for phrase in bold(markdown)
        if re.search("[a-zA-Z]", phrase) and phrase[-1] not in ".,:?!" and len(phrase.split()) <= 4
        for name in re.findall(r"[^()]+", phrase.lower())
    } - NOT_TERMS


def singular(term):
    return re.sub("ies$", "y", term.lower()).removesuffix("s")


def undefined(markdown):
    defined = {singular(term) for term in bold(GLOSSARY)}
    return sorted(term for term in terms(markdown) if singular(term) not in defined)


def entries(markdown):
    return re.findall(r"^- .*(?:\n  .*)*", markdown, re.MULTILINE)


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_every_bold_term_is_in_the_glossary(path):
    cells = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "markdown"]
    missing = [term for cell in cells for term in undefined(cell)]
    assert not missing, f"Add to docs/glossary.md (or to NOT_TERMS, if not a term): {missing}"


def test_a_new_term_is_noticed_and_other_bold_is_not():
    lesson = "**1.** **Step 2: look.** A **tabu\nlist (TL)** bars **17** **Moves**, `2**a + 2**b`."
    assert undefined(lesson) == ["tabu list", "tl"]


def test_the_glossary_is_in_order_under_its_letters():
    keys = []
    for section in GLOSSARY.split("\n## ")[1:]:
        for entry in entries(section):
            key = re.sub("[^a-z0-9]", "", bold(entry)[0].lower())
            assert section[0] == ("0" if key[0].isdigit() else key[0].upper()), entry
            keys.append(key)
    assert keys == sorted(set(keys))


def test_every_entry_names_a_lesson():
    assert [entry for entry in entries(GLOSSARY) if not re.search(r"\[\d\d\w?\]", entry)] == []


@pytest.mark.parametrize("page", ["glossary.md", "references.md"])
def test_links_lead_to_the_lessons_that_they_name(page):
    text = (DOCS / page).read_text("utf-8")
    targets = dict(re.findall(r"^\[(\w+)\]: (\S+)$", text, re.MULTILINE))
    assert set(re.findall(r"\[(\d\d\w?)\](?!: )", text)) == set(targets)
    for number, target in targets.items():
        assert (DOCS / target).is_file(), target
        assert target.startswith(f"../notebooks/{number}_"), target
