"""What the captions share: names, and sentences on where the numbers come from."""

from typing import Any

import numpy as np
import pandas as pd

from backtracking_paper.timings import Results
from toplib.course.paper import Exhibit

NAMES = {"bt": "BT", "cbj": "CBJ", "fc": "FC", "combine": "combining", "plain": "combining"}
MOST_NAMED = 6  # instances without files


def left_out(names: list[str]) -> str:
    """A sentence on what cannot be run because its files are not on this machine."""
    if not names:
        return ""
    named = ", ".join(names[:MOST_NAMED])
    if len(names) > MOST_NAMED:
        named += f" and {len(names) - MOST_NAMED} more"
    return f"Not run for want of the files (see toplib fetch): {named}."


def on_estimates(estimated: pd.Series, values: pd.Series) -> str:
    """Sentences on a figure's estimates, if it has any."""
    sentences = []
    if estimated.any():
        sentences.append("What is hollow is an estimate, of a run that was not made or not ended.")
    if np.isinf(values.astype(float)).any():
        sentences.append("Work beyond 1e100 steps is not drawn.")
    return " ".join(sentences)


def exhibit(
    content: Any, results: Results, sentences: list[str], after: str, marks: str = "", **more: Any
) -> Exhibit:
    """An exhibit that says which of its runs are stored, and which could not be made.

    `after` is what it follows in the report. `marks` tells how it marks a fresh timing among stored
    ones, and is empty if it shows none of our seconds.
    """
    sources = results.rows.filter(like="_source")
    kinds = set(sources.to_numpy().ravel())
    what = "timings" if marks else "counts"
    origin = note = ""
    if {"stored", "fresh"} <= kinds and marks:
        origin = f"Our timings are stored ones, perhaps from another machine, but for {marks}."
        note = "Set timings to fresh to make them all here."
    elif {"stored", "fresh"} <= kinds:
        origin = "Some of our counts are from stored runs."
    elif "stored" in kinds:
        origin = f"Our {what} are from stored runs."
    lacking = results.rows["map"][(sources == "no file").any(axis=1)].unique()
    origin = f"{origin} {left_out([*lacking, *results.absent])}".strip()
    sentences = [*sentences, results.more, f"After {after} of the backtracking report."]
    caption = " ".join(sentence for sentence in sentences if sentence)
    return Exhibit(content, caption, note=note, timings=bool(marks), origin=origin, **more)
