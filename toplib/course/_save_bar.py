"""The menus above a result that say what to save and how, and the note on how that went."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import ipywidgets as ipw
import matplotlib.style

from toplib.course._exhibit import Exhibit
from toplib.course._knobs import Menu, as_html, button, fold, reveal
from toplib.course._look import Look, look_of
from toplib.course._parameters import from_text
from toplib.course._writing import WORDS, formats_of
from toplib.widgets._errors import _explain

KINDS = {
    "pdf": "PDF",
    "png": "PNG picture",
    "svg": "SVG drawing",
    "tex": "LaTeX",
    "docx": "Word",
    "xlsx": "Excel",
    "html": "web page",
    "md": "Markdown",
    "csv": "numbers (CSV)",
}
STYLES = {
    "report": "a one-column report",
    "column": "a journal's column",
    "print": "a journal's column, in grey",
    "slides": "slides",
    "screen": "the screen",
}


class ReportOptions:
    """How saved files are to look. All the panels of a paper share these widgets."""

    def __init__(self) -> None:
        styles = [(words, name) for name, words in STYLES.items()]
        marks = [("a point: 1.5", "."), ("a comma: 1,5", ",")]
        self.style = _dressed(ipw.Dropdown(options=styles), "for", "auto")
        self.width = _dressed(ipw.Text(placeholder="the style's"), "text width (inches)", "215px")
        self.decimals = _dressed(ipw.Text(placeholder="automatic"), "decimals", "160px")
        self.decimal = _dressed(ipw.Dropdown(options=marks), "decimal mark", "auto")
        self.on_top = ipw.Combobox(placeholder="a name, or a .mplstyle file")
        self.words = ipw.Combobox(placeholder=f"a filled-in {WORDS}")
        _dressed(self.on_top, "matplotlib style on top", "380px")
        _dressed(self.words, "your own words", "380px")
        self.folded = [self.width, self.decimals, self.decimal, self.on_top, self.words]
        self.find_files()

    def find_files(self) -> None:
        """Suggest the styles and the files of words that are at hand."""
        own = sorted(file.name for file in Path().glob("*.mplstyle"))
        self.on_top.options = own + [n for n in matplotlib.style.available if n[0] != "_"]
        files = [*Path().glob("*words*.*"), *Path().glob(f"saved/*/{WORDS}")]
        self.words.options = sorted(file.as_posix() for file in files)

    def look(self) -> Look:
        """The look that the widgets state."""
        on_top = self.on_top.value.strip()
        return look_of(
            [self.style.value, on_top] if on_top else self.style.value,
            from_text(self.width.value.replace(",", ".").strip() or "None"),
            from_text(self.decimals.value.strip() or "None"),
            self.decimal.value,
            self.words.value.strip() or None,
        )


class SaveBar(ipw.VBox):
    """Save, with its menus. `save(name, kind, look)` returns the new file and its command."""

    def __init__(
        self,
        names: Sequence[str],
        options: ReportOptions,
        save: Callable[[str, str, Look], tuple[Path, str]],
    ) -> None:
        self.names = list(names)
        self.options = options
        self.name = self.names[0]
        self.kind = ""
        self._save = save
        self._formats: dict[str, list[str]] = {}  # of the exhibits that can be saved
        self.which = _dressed(Menu(lambda name: self.choose(name, self.kind)), "save", "auto")
        self.kinds = _dressed(Menu(lambda kind: self.choose(self.name, kind)), "as", "auto")
        self.save_button = button("Save", self.save)
        self.note = ipw.HTML().add_class("toplib-note")
        folded = ipw.Box(options.folded).add_class("toplib-row")
        more = fold("Width, numbers and words", folded)
        more.on_click(lambda _: options.find_files())
        row = ipw.Box([self.which, self.kinds, options.style, self.save_button, more])
        super().__init__([row.add_class("toplib-row"), folded, self.note])
        self.forget()

    def offer(self, name: str, exhibit: Exhibit | str) -> None:
        """Offer an exhibit in the formats that it comes in, or take it off the menu."""
        self._formats[name] = [] if isinstance(exhibit, str) else formats_of(exhibit)
        self.choose(self.name, self.kind)

    def choose(self, name: str, kind: str) -> None:
        """Set the menus, as far as there is such an exhibit and such a format."""
        names = [each for each in self.names if self._formats.get(each)] or self.names[:1]
        self.name = name if name in names else names[0]
        kinds = self._formats.get(self.name) or [kind or "pdf"]
        self.kind = kind if kind in kinds else kinds[0]
        self.which.offer([(each, each) for each in names], self.name)
        self.kinds.offer([(KINDS[each], each) for each in kinds], self.kind)

    def save(self) -> None:
        """Save what the menus name, and say how that went."""
        self._say("Saving.")
        try:
            with warnings.catch_warnings(record=True) as doubts:
                warnings.simplefilter("always", UserWarning)
                path, command = self._save(self.name, self.kind, self.options.look())
        except Exception as error:
            words = str(error) if isinstance(error, OSError) else _explain(error, "", True)
            self._say(_boxed("toplib-error", f"Not saved: {words.removeprefix(': ')}"))
            return
        self.options.find_files()
        words = f"Saved {path}, with its numbers and caption. This command makes it again:"
        notes = [as_html(words), f"<code>{as_html(command)}</code>"]
        messages = dict.fromkeys(str(each.message) for each in doubts)
        self._say("".join(notes + [_boxed("toplib-warning", message) for message in messages]))

    def forget(self) -> None:
        """Take away the note, which was on another result."""
        self._say("")

    def _say(self, page: str) -> None:
        self.note.value = page
        reveal(self.note, page)


def _dressed(widget: Any, label: str, width: str) -> Any:
    widget.description = label
    widget.style.description_width = "initial"
    widget.layout.width = width
    return widget


def _boxed(kind: str, words: str) -> str:
    return f'<div class="{kind}" role="alert">{as_html(words)}</div>'
