"""A menu for each column of a table, which gives the column its role."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as ipw

from toplib.formats._outline import Column
from toplib.formats.points import RULES
from toplib.widgets._boxes import as_html, display
from toplib.widgets._reading import Keywords, without, without_lost_columns
from toplib.widgets._wording import LEFT_OUT, ROLES

MOST_MENUS = 60  # beyond these, only the columns that have a role get one
_PARTNER = {"x": "y", "y": "x", "lat": "lon", "lon": "lat"}
_PLACES = (*_PARTNER, "position")
_CLIPPED = "overflow:hidden; text-overflow:ellipsis; white-space:nowrap"


class ColumnMenus(ipw.VBox):
    """The menus, each after its column's header and one of its cells.

    Args:
        chose: Called with a column's index and its new role, which is None if it is left out.
        scored: Whether to offer the roles that only a TOP has.

    Attributes:
        menus: The menu of each column on show, by its index.
    """

    def __init__(self, chose: Callable[[int, str | None], None], scored: bool) -> None:
        self._chose = chose
        unused = () if scored else ("scores", *RULES)
        self._options = [(words, role) for role, words in ROLES.items() if role not in unused]
        self._rows: dict[int, ipw.HBox] = {}  # they are used again for the next file
        self._title = ipw.HTML("<b>columns</b>")
        self.menus: dict[int, ipw.Dropdown] = {}
        super().__init__(layout={"width": "300px", "max_width": "100%"})

    def show(self, columns: list[Column]) -> None:
        """Fill the menus. This calls `chose` for each that changes."""
        offered = [role for _, role in self._options]
        self.menus = {}
        for i, column in enumerate(columns):
            if column.role or (i < MOST_MENUS and (column.header or column.sample)):
                label, menu = self._row(i).children
                name = column.header or f"column {i + 1}"
                sample = f"<span style='opacity:0.6'>{as_html(column.sample[:40])}</span>"
                label.value = f"<div style='{_CLIPPED}'>{as_html(name[:80])} {sample}</div>"
                menu.value = column.role if column.role in offered else ""
                self.menus[i] = menu
        self.children = [self._title, *(self._rows[i] for i in self.menus)]
        display(self, self.menus)

    def _row(self, i: int) -> ipw.HBox:
        if i not in self._rows:
            label = ipw.HTML(layout={"flex": "1 1 0", "min_width": "0", "overflow": "hidden"})
            layout = {"width": "130px", "flex": "0 0 auto"}
            menu = ipw.Dropdown(options=[(LEFT_OUT, ""), *self._options], layout=layout)
            menu.observe(partial(self._picked, i), "value")
            self._rows[i] = ipw.HBox([label, menu])
        return self._rows[i]

    def _picked(self, i: int, change: Any) -> None:
        self._chose(i, change["new"] or None)


def reassigned(columns: list[Column], index: int, role: str | None) -> list[Column]:
    """The columns once one has a new role, which leaves the column that had it.

    The two coordinates of a place change together: if x becomes the longitude, y is the latitude.
    """
    before = [column.role for column in columns]
    displaced = _PLACES if role in _PLACES else (role,)
    after = [None if each in displaced else each for each in before]
    if role in _PARTNER:
        others = {each: i for i, each in enumerate(before) if i != index}
        partner = others.get(_PARTNER[role])
        if partner is None and before[index] in _PARTNER:
            partner = others.get(_PARTNER[str(before[index])])
        if partner is not None:
            after[partner] = _PARTNER[role]
    after[index] = role
    return [column._replace(role=each) for column, each in zip(columns, after)]


def with_roles(keywords: Keywords, before: list[Column], after: list[Column]) -> Keywords:
    """The keywords that give the columns their new roles."""
    roles = [column.role for column in after]
    moved = [new for old, new in zip(before, after) if new.role and new != old]
    if any(column.role in _PLACES for column in moved):  # a place is named whole
        moved += [column for column in after if column.role in _PLACES]
    headers = [column.header for column in after]
    is_nameless = any(not each.header or headers.count(each.header) > 1 for each in moved)
    if is_nameless or "columns" in keywords or not any(headers):  # each goes by its position
        keeps_equal_scores = keywords.get("scores") == 1 and "scores" not in roles
        equal = {"scores": 1} if keeps_equal_scores else {}
        return without(keywords, *ROLES) | equal | {"columns": roles}
    given_up = {old.role: None for old in before if old.role and old.role not in roles}
    named = {str(column.role): column.header for column in moved}
    return without_lost_columns(keywords, after) | given_up | named
