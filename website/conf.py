"""Sphinx's settings."""

project = html_title = "toplib"
language = "en"
extensions = ["myst_parser", "sphinx.ext.mathjax", "sphinx.ext.githubpages", "website.hooks"]
extensions += ["sphinx.ext.autodoc", "sphinx.ext.napoleon"]
suppress_warnings = ["myst.header", "myst.strikethrough", "misc.highlighting_failure"]

# Markdown as Jupyter reads it: CommonMark with tables and dollars, and none of MyST's own syntax.
myst_enable_extensions = ["dollarmath", "strikethrough", "gfm_autolink"]
myst_disable_syntax = ["myst_line_comment", "myst_block_break", "myst_target", "myst_role"]
myst_dmath_double_inline, myst_dmath_allow_labels = True, False
myst_heading_anchors = 6
myst_all_links_external = True  # hooks.py redirects them
smartquotes = False
highlight_language = "text"

# The reference. In a docstring, single backticks mark code, as in Markdown.
default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

# MathJax sees only what the Markdown marked as mathematics. Its menu would fetch from elsewhere.
mathjax_path = "mathjax.js"
mathjax3_config = {"startup": {"elements": [".math"]}, "options": {"enableMenu": False}}

html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_js_files = [(name, {"defer": "defer"}) for name in ("player.js", "search.js")]
html_favicon = "static/icon.svg"
html_copy_source = html_use_index = html_show_copyright = False
pygments_style, pygments_dark_style = "a11y-light", "github-dark"
html_theme_options = {
    "top_of_page_buttons": [],
    **{
        f"{mode}_css_variables": {
            f"color-brand-{use}": blue for use in ("primary", "content", "visited")
        }
        for mode, blue in (("light", "#0066a1"), ("dark", "#6cbcf0"))
    },
}
