"""Earlier settings of a paper's notebook, which Run All would otherwise wipe out.

There are two kinds: those of the results that the notebook was saved with, and those to which its
controls were last turned. Both are kept in a small file in the user's state folder.
"""

import hashlib
import json
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from platformdirs import user_state_path

from toplib.course._outputs import SETTINGS
from toplib.course._parameters import as_text
from toplib.formats.text import write_atomically

VERSION = 1
SAVED = "that this notebook was saved with"
TURNED = "that you last chose"


class Recall:
    """The earlier settings of one notebook.

    Args:
        name: The paper's.
        variables: The notebook's, among which Jupyter gives its file as `__session__`.
        revived: Gives settings that were written down their functions again.
        at_hand: Settings that are not worth recalling: the paper's own, and the present ones.
    """

    def __init__(
        self,
        name: str,
        variables: Mapping[str, Any],
        revived: Callable[[Mapping[str, Any]], dict[str, Any]],
        *at_hand: dict[str, Any],
    ) -> None:
        self._revived = revived
        session = variables.get("__session__") or os.environ.get("JPY_SESSION_NAME")
        notebook = Path(Path(session).name if session else f"{name}.ipynb").resolve()
        digest = hashlib.sha256(f"{name} {notebook}".encode()).hexdigest()[:16]
        self._file = user_state_path("toplib") / f"settings-{digest}.json"
        self.earlier: dict[str, dict[str, Any]] = {}
        with suppress(OSError, ValueError, KeyError, TypeError):  # they are only a convenience
            kept = json.loads(self._file.read_bytes())
            if kept["format"] == VERSION:
                self.earlier = {when: dict(kept[when]) for when in (SAVED, TURNED) if when in kept}
        saved = _saved_settings(notebook)
        if all(_differing(saved, settings) for settings in at_hand):
            self.keep(SAVED, saved)

    def keep(self, when: str, settings: Mapping[str, Any]) -> None:
        """Remember those of some settings that can be written down."""
        self.earlier[when] = {k: v for k, v in settings.items() if as_text(v) is not None}
        with suppress(OSError, TypeError):
            write_atomically(self._file, json.dumps({"format": VERSION} | self.earlier))

    def differing(self, settings: Mapping[str, Any]) -> list[tuple[str, dict[str, Any]]]:
        """Each kind of earlier settings that differs from these, with its values that do."""
        offers: list[tuple[str, dict[str, Any]]] = []
        for when, earlier in self.earlier.items():
            own = _differing(self._revived(earlier), settings)
            if own and own not in [other for _, other in offers]:
                offers.append((when, own))
        return offers


def _differing(earlier: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in earlier.items() if value != settings.get(key, value)}


def _saved_settings(notebook: Path) -> dict[str, Any]:
    """The settings that the outputs in a notebook's file state."""
    settings: dict[str, Any] = {}
    with suppress(OSError, ValueError, KeyError, TypeError):
        for cell in json.loads(notebook.read_bytes())["cells"]:
            for output in cell.get("outputs", ()):
                settings |= output.get("metadata", {}).get(SETTINGS, {})
    return settings
