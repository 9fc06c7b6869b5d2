"""The site in Chromium, at a phone's width: from a sub-path of a web space, and from files."""

import pytest
from playwright.sync_api import expect

# What is wrong with the page once its answers are unfolded.
FAULTS = """() => {
    const all = query => [...document.querySelectorAll(query)];
    all("details").forEach(answer => answer.open = true);
    const errors = "[data-mml-node=merror], [data-mml-node=mtext][fill=red]";
    const untypeset = all(".math").filter(m => !m.querySelector("svg") || m.querySelector(errors));
    // The theme hides overflow from the window, so look for what has no scrolling box of its own.
    const scrolls = e => e.tagName !== "ARTICLE"
        && (getComputedStyle(e).overflowX === "auto" || scrolls(e.parentElement));
    const edge = document.documentElement.clientWidth;
    const wide = all("article *:not(pre *, svg *, mjx-assistive-mml *)")
        .filter(e => e.getBoundingClientRect().right > edge && !scrolls(e.parentElement));
    return [...untypeset, ...wide].map(e => e.outerHTML.slice(0, 200));
}"""


def test_every_page_is_typeset_and_fits_a_phone(site, served, visit):
    faults, formulas = {}, 0
    for path in [
        *site.glob("[!s_]*/**/*.html"),
        site / "index.html",
        next(site.rglob("*_py.html")),
    ]:
        page = visit(served, path.relative_to(site).as_posix())
        faults[page.url] = page.evaluate(FAULTS)
        formulas += page.locator(".math svg").count()
    assert {name: found for name, found in faults.items() if found} == {} and formulas > 100


@pytest.mark.parametrize("home", ["served", "site"])
def test_a_search_finds_the_glossarys_entry_and_the_lesson(home, visit, request):
    page = visit(request.getfixturevalue(home), "index.html")
    page.locator(".nav-overlay-icon").click()
    page.locator("input.sidebar-search").fill("subtour")
    page.keyboard.press("Enter")
    expect(page.locator("ul.search a[href*='06b_top_model']").first).to_be_visible(timeout=30_000)
    page.wait_for_load_state("networkidle")
    quoted = page.locator("ul.search .context").all_inner_texts()
    assert bool(quoted) == (home == "served") and "\\" not in "".join(quoted)
    page.locator("ul.search a").first.click()
    expect(page.locator(":target")).to_contain_text("subtour")
    assert "glossary.html#term-subtour" in page.url


def test_a_lessons_player_steps_and_its_answer_unfolds(site, served, visit):
    lessons = sorted(site.glob("notebooks/*.html"))
    lesson = next(path for path in lessons if "data-steps" in path.read_text("utf-8"))
    page = visit(served, f"notebooks/{lesson.name}")
    player = page.locator(".player").first
    before = [player.locator(".captions .now").inner_text(), player.locator("img").screenshot()]
    player.locator("input").press("End")
    player.locator("img").evaluate("picture => picture.decode()")
    assert player.locator(".captions .now").inner_text() != before[0]
    assert player.locator("img").screenshot() != before[1]
    expect(answer := page.locator("details:not(.code) p").first).to_be_hidden()
    page.locator("details:not(.code) summary").first.click()
    expect(answer).to_be_visible()


def test_a_paper_shows_its_results_and_a_lesson_folds_its_drawing(served, visit):
    page = visit(served, "index.html")
    page.locator("article").get_by_role("link", name="GRASP with path relinking").first.click()
    expect(page.locator("#table-table_1")).to_contain_text("alpha = 0.86")
    expect(page.locator("article")).to_contain_text("The paper's six sequences.")
    page = visit(served, "notebooks/01_backtracking.html")
    expect(code := page.locator("details.code pre").first).to_be_hidden()
    page.locator("details.code summary").first.click()
    expect(code).to_be_visible()


def test_each_control_of_a_player(small, visit, users_text):
    page = visit(small, "notebooks/01_hard.html")
    page.clock.install()
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 60)

    def after(button=None, milliseconds=0):
        if button:
            page.get_by_role("button", name=button, exact=True).dispatch_event("click")
        page.clock.run_for(milliseconds)
        step = page.locator(".count span").inner_text()
        for part, address in (("img", "src"), ("a", "href")):
            assert page.get_attribute(f".stage {part}", address).endswith(f"_step_{step}.png")
        marked = [line.strip() for line in page.locator(".now .marked").all_text_contents()]
        return int(step), page.locator(".captions .now").inner_text(), marked

    first, second, last = (
        (0, users_text, ["a = 1"]),
        (1, "Second.", ['c"""', "d < 2"]),
        (8, "Last.", []),
    )
    assert [after("Back"), after("Next"), after("Next"), after("Next")] == [
        first,
        second,
        last,
        last,
    ]
    assert [after("Play"), after(None, 1600), after("Pause", 5000)] == [first, second, second]
    assert [after("Back"), after("Play", 9000), after("Play")] == [first, last, first]
    page.locator(".stage input").fill("1")
    assert after(None, 5000) == second
    expect(page.locator(".player")).to_contain_text("steps 0 to 1 and the last")
    expect(page.locator(".player")).to_contain_text("which here are: first_angle 40.")


def test_markdown_reads_as_in_jupyter_and_text_stays_text(small, visit, users_text):
    page = visit(small, "notebooks/01_hard.html")
    assert page.evaluate(FAULTS) == []
    text = page.locator("article")
    for place in ("pre.output", "figcaption", ".panel:not(.player) p"):
        assert text.locator(place).inner_text() == users_text
    expect(text).to_contain_text("% is no comment. It costs $3 or $4, and $HOME/$USER is code.")
    expect(text.locator(".rich")).to_have_text(r"$1 to $2 \(y\)")
    expect(text.locator("li li")).to_have_text("nested by two spaces")
    counts = {"mjx-container": 4, "td mjx-container": 2, "details mjx-container": 1}
    counts |= {"details strong": 1, "details .highlight .nb": 1, "b": 0}
    assert {query: text.locator(query).count() for query in counts} == counts


def test_the_sidebar_follows_the_files_and_links_reach_the_source(small, visit):
    page = visit(small, "notebooks/01_hard.html")
    core, further, *_ = page.locator(".sidebar-tree > ul").all()
    assert core.locator("a").all_text_contents() == ["01 · Hard cases", "02 · Next"]
    assert further.locator("a").all_text_contents() == ["01b · Deeper"]
    for link in ("source", "tree.py"):
        page.get_by_role("link", name=link, exact=True).click()
    expect(page.locator("article pre")).to_have_text("depth = 1 < 2")
    assert (small / "data" / "runs.csv").read_text() == "a,b\n"


def test_faults_of_a_page_would_be_seen(small, visit):
    page = visit(small, "notebooks/01_hard.html")
    html = r'<p style="width:400px">a</p><p class="math">\(x^^\)</p><p class="math">\(\no\)</p>'
    page.locator("article").evaluate("(e, html) => e.insertAdjacentHTML('beforeend', html)", html)
    page.evaluate("MathJax.typeset()")
    assert len(page.evaluate(FAULTS)) == 3


def test_the_dark_follows_the_readers_system(small, visit):
    page, greens = visit(small, "notebooks/01_hard.html"), {}
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        colour = page.evaluate("getComputedStyle(document.body).backgroundColor")
        greens[scheme] = int(colour.split(",")[1])
    assert greens["dark"] < 50 and greens["light"] > 200
