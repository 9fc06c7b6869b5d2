"""A small instance, and short ways to read it from text, for the tests of `read`."""

import re

import numpy as np
import pytest
from support import INPUTS

import toplib

S = {"end": "start"}
NAMES = ["Base", "Ash", "Birch", "Cedar"]
XY = [[0, 0], [4, 1.5], [7, 5], [2, 6]]
TIMES = np.array([[0, 12, 25, 31], [12, 0, 14, 22], [25, 14, 0, 9], [31, 22, 9, 0]])
SQUARE = (
    ",Base,Ash,Birch,Cedar\nBase,0,12,25,31\nAsh,12,0,14,22\nBirch,25,14,0,9\nCedar,31,22,9,0\n"
)


def read(text, **options):
    content = text.encode() if isinstance(text, str) else text
    return toplib.read({"name": "mine.csv", "content": content}, **options)


def text_of(name):
    return (INPUTS / name).read_text("utf-8")


def with_column(header, cells=(0, 30, 45), **options):
    rows = (f"{row},{cell}" for row, cell in zip(("A,0,0,0", "B,4,1,10", "C,7,5,25"), cells))
    return read("\n".join([f"name,x,y,score,{header}", *rows]), tmax=90, **S | options)


def refused(message, text, **options):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(text, **options)
