import re

import pytest
from lesson_runs import CORE, FURTHER, PAPERS, sources
from support import ROOT

DOCS = ROOT / "docs"
GLOSSARY = (DOCS / "glossary.md").read_text("utf-8")

# Bold that looks like a term, but is a run-in heading.
NOT_TERMS = {"you will learn", "you need", "it takes"}


def bold(markdown):
    text = " ".join(re.sub(r"```.*?```|`[^`]*`", "code", markdown, flags=re.DOTALL).split())
    return re.findall(r"\*\*(.+?)\*\*", text)


def terms(markdown):
    """The bold phrases, less numbers, sentences and headings. "A (B)" gives both A and B."""
    return {
        name.strip()
        for phrase in bold(markdown)
        if re.search("[a-zA-Z]", phrase) and phrase[-1] not in ".,:?!"
        for name in re.findall(r"[^()]+", phrase.lower())
    } - NOT_TERMS


def singular(term):
    return re.sub("ies$", "y", term.lower()).removesuffix("s")


def undefined(used):
    defined = {singular(term) for term in bold(GLOSSARY)}
    return sorted(term for term in used if singular(term) not in defined)


def entries(markdown):
    return re.findall(r"^- .*(?:\n  .*)*", markdown, re.MULTILINE)


def name_in_links(path):
    return path.stem.split("_")[0] if path.stem[0].isdigit() else path.stem


def links(markdown):
    return re.findall(r"\[(\w+)\](?![:(])", markdown)


# The terms of each lesson, with the core lessons first.
TAUGHT = {
    name_in_links(path): {term for cell in sources(path, "markdown") for term in terms(cell)}
    for path in CORE + FURTHER
}


def wrong_links(entry):
    """What is amiss between an entry's terms and the lessons that it links to."""
    names = {singular(term) for term in bold(entry)}
    found = {lesson: names & set(map(singular, taught)) for lesson, taught in TAUGHT.items()}
    teachers = [lesson for lesson in found if found[lesson]]
    linked = links(entry)
    unused = names.difference(*(found.get(lesson, ()) for lesson in linked))
    return [
        *(f"no linked lesson has {name!r} in bold" for name in sorted(unused)),
        *(f"{lesson} has none of its terms" for lesson in linked if lesson not in teachers),
        *(f"{lesson} introduces it" for lesson in teachers[:1] if lesson not in linked),
    ]


@pytest.mark.parametrize("lesson", TAUGHT)
def test_every_bold_term_is_in_the_glossary(lesson):
    missing = undefined(TAUGHT[lesson])
    assert not missing, f"Add to docs/glossary.md (or to NOT_TERMS, if not a term): {missing}"


def test_a_new_term_is_noticed_and_other_bold_is_not():
    lesson = "**1.** **Step 2: look.** A **tabu\nlist (TL)** bars **17** **Moves**, `2**a + 2**b`."
    assert undefined(terms(lesson)) == ["tabu list", "tl"]


def test_the_glossary_is_in_order_under_its_letters():
    keys = []
    for section in GLOSSARY.split("\n## ")[1:]:
        for entry in entries(section):
            key = re.sub("[^a-z0-9]", "", bold(entry)[0].lower())
            assert section[0] == ("0" if key[0].isdigit() else key[0].upper()), entry
            keys.append(key)
    assert keys == sorted(set(keys))


def test_every_entry_links_to_the_lesson_that_introduces_it():
    faults = {bold(entry)[0]: wrong_links(entry) for entry in entries(GLOSSARY)}
    assert {term: words for term, words in faults.items() if words} == {}


@pytest.mark.parametrize(
    ("entry", "fault"),
    [
        ("- **tabu list**: Unused ([04]).", "no linked lesson has 'tabu list' in bold"),
        ("- **ruin**, **wreck**: Half used ([04]).", "no linked lesson has 'wreck' in bold"),
        ("- **ruin**: One link too many ([04], [09]).", "09 has none of its terms"),
        ("- **ruin**: No link.", "04 introduces it"),
        ("- **upper bound**: Not the core lesson ([01b]).", "06 introduces it"),
    ],
)
def test_a_stale_entry_is_noticed(entry, fault):
    assert fault in wrong_links(entry)


@pytest.mark.parametrize("page", ["glossary.md", "references.md"])
def test_links_lead_to_the_lessons_that_they_name(page):
    text = (DOCS / page).read_text("utf-8")
    targets = dict(re.findall(r"^\[(\w+)\]: (\S+)$", text, re.MULTILINE))
    paths = {name_in_links(path): path.relative_to(ROOT) for path in CORE + FURTHER + PAPERS}
    assert targets == {name: f"../{paths[name].as_posix()}" for name in links(text)}
