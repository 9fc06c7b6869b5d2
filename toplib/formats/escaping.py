"""Plain text made safe for Markdown and for LaTeX.

With no package, pdflatex has only the 128 letters and signs of Knuth's fonts, and draws others as
bitmaps (Type 3) or stops. So we take signs from its fonts for mathematics, and the remaining Latin
letters from Latin Modern, which looks the same and comes with TeX.
"""

import re
import unicodedata
from collections.abc import Iterable
from itertools import groupby

# Both expand to LaTeX's own commands, so a list of tables can be set before they are defined.
_MACROS = {
    r"\latinword": r"""% A word with letters that LaTeX's default font lacks.
\providecommand{\latinword}[1]{{\ifcsname\encodingdefault\string\k\endcsname\else
  \fontencoding{T1}\fontfamily{lmr}\selectfont\fi#1}}%
""",
    r"\ifsettable": r"""% Sets #2 if this document can set the letter #1, and else #3.
\providecommand{\ifsettable}[3]{\ifdefined\Umathchar#2\else
  \ifcsname u8:\detokenize{#1}\endcsname#2\else#3\fi\fi}%
""",
}

_TEXT = {char: f"\\{char}" for char in "&%#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after \\ or a rule, these two would be read as options
    "*": "{*}",
    "`": r"\`{}",
    '"': r"{\fontencoding{T1}\fontfamily{lmr}\selectfont\symbol{34}}",  # a command under babel
    "°": r"\ifdefined\Umathchar °\else\makebox[0.4em]{\r{}}\fi{}",  # a ring, unless in Unicode
    "…": r"\dots{}",
    "\u2009": r"\,",
    "\u202f": r"\,",
    "\xa0": "~",
    "\u200b": r"\hspace{0pt}",
}
_TEXT |= dict(zip("ʻʼʿʾ‐‑‒―", "‘’‘’--–—"))
# Each sign, followed by the name of its command.
_COMMANDS = """
    ≥geq ≤leq ≠neq ≈approx ≡equiv ±pm ×times ·cdot ÷div ∞infty √surd ∑sum ∏prod ∈in ∉notin
    ⊂subset ⊆subseteq ∩cap ∪cup ∅emptyset ∀forall ∃exists →rightarrow ←leftarrow ↔leftrightarrow
    ⇒Rightarrow ↑uparrow ↓downarrow ⌈lceil ⌉rceil ⌊lfloor ⌋rfloor ★star ✓surd ℓell µmu ςvarsigma
    ϵepsilon ϕphi ∆Delta $$ §mathsection ¶mathparagraph †dagger ‡ddagger •bullet ◦circ ¬neg ∼sim
    ≪ll ≫gg ⊃supset ⊇supseteq ∧wedge ∨vee ∂partial ∝propto ⇔Leftrightarrow ⟨langle ⟩rangle ⋅cdot
    ∖setminus ∗ast ‖Vert ✗times
"""
_MATHS = {word[0]: f"\\{word[1:]}" for word in _COMMANDS.split()}
_MATHS |= {"\u3008": r"\langle", "\u3009": r"\rangle", "−": "-", "′": "{}'", "″": "{}''"}
_MATHS |= dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", (f"\\mathrm{{{letter}}}" for letter in "ABEZHIKMNOPTXo")))
for _letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ":
    _name = unicodedata.name(_letter).split()[-1].replace("LAMDA", "LAMBDA")
    _MATHS[_letter] = "\\" + (_name.lower() if _letter.islower() else _name.title())
for _raised, _lowered, _level in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ⁿ", "₀₁₂₃₄₅₆₇₈₉₋₊ₙ", "0123456789-+n"):
    _MATHS |= {_raised: f"{{}}^{_level}", _lowered: f"{{}}_{_level}"}
_SIGNS = "¢£¤¥¦¨©ª®¯´º¼½¾ƒˇ˘˝฿‰‱※⁄₡₤₦₩₫€₱℃№℠™♪℗℞℧℮␢◯‽⁎⁒"
_LATEX = _TEXT | {char: f"\\ensuremath{{{code}}}" for char, code in _MATHS.items()}
_LATEX |= {sign: f"{{\\fontfamily{{lmr}}\\selectfont {sign}}}" for sign in _SIGNS}

_IN_ANY_FONT = "¡¿ÆæØøŒœŁłßıĲĳȘșȚț–—‘’“”"
_IN_LATIN_MODERN = "«»‹›„‚˛ÐðÞþĐđŊŋĄąĘęĮįŲų"
_ABOVE = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c", "`'^~=u.\"rHv")
)
_BELOW = {"\u0323": "d", "\u0327": "c", "\u0328": "k", "\u0331": "b"}
_LOOK_ALIKES = dict(zip("əƏǝɛƐɔƆʒƷɣĸſẞ", "eEeeEoOzZgksS"))
_UNSEEN = re.compile("[\0-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")


def to_latex(text: str) -> str:
    """Text for pdflatex. Greek letters and mathematical signs become commands.

    Some letters need the definitions at the head of captions.tex.
    """
    text = unicodedata.normalize("NFC", _UNSEEN.sub("", text))
    runs = groupby(re.findall(r"\s*\S+", text), _needs_latin_modern)
    pieces = []
    for needed, words in runs:
        run = "".join(words)
        if needed:
            space = " " if run[0].isspace() else ""
            pieces.append(f"{space}\\latinword{{{_spelt(run.lstrip())}}}")
        else:
            pieces.append(_spelt(run))
    return "".join(pieces)


def to_markdown(text: str) -> str:
    """Text that Markdown shows as it is."""
    return re.sub(r"([\\`*_<>\[\]|$&~])", r"\\\1", text)


def _plain(text: str) -> str:
    """Text on one line, without control characters, which Word and Excel refuse."""
    return " ".join(_UNSEEN.sub("", text).split())


def _macros_for(latex: str) -> str:
    """The definitions that text from `to_latex` needs."""
    return "".join(definition for name, definition in _MACROS.items() if name in latex)


def _unsettable(texts: Iterable[str]) -> str:
    """What pdflatex cannot set in these texts and what is needed, or nothing if it can set all."""
    lost: dict[str, str] = {}
    for text in texts:
        for char in unicodedata.normalize("NFC", _plain(text)):
            if _script(char):
                lost.setdefault(char, text)
    if not lost:
        return ""
    listed = " ".join(list(lost)[:12]) + (" …" if len(lost) > 12 else "")
    example = _plain(next(iter(lost.values())))[:40]
    return (
        f"pdflatex cannot set {listed} (as in {example!r}), and prints a plainer letter or a '?'. "
        "To see them, compile the same file with lualatex or xelatex, \\usepackage{fontspec} and "
        "\\setmainfont{...} with a font that has them."
    )


def _needs_latin_modern(word: str) -> bool:
    for char in word:
        marks = unicodedata.normalize("NFD", char)[1:]
        stacked = sum(mark in _ABOVE for mark in marks) > 1
        if char in _IN_LATIN_MODERN or (_is_latin(char) and (stacked or "\u0328" in marks)):
            return True
    return False


def _spelt(text: str) -> str:
    pieces = []
    for script, chars in groupby(text, _script):
        run = "".join(chars)
        if script:
            stand_in = "".join(_stand_in(char) for char in run)
            pieces.append(f"\\ifsettable{{{run[0]}}}{{{run}}}{{{stand_in}}}")
        else:
            pieces += [_code(char) or "" for char in run]
    return re.sub(r"([-',])(?=\1)", r"\1{}", "".join(pieces))  # two would be joined in one sign


def _script(char: str) -> str:
    """The script of a character that pdflatex cannot set, and else nothing."""
    if _code(char) is not None:
        return ""
    return char if _is_latin(char) else unicodedata.name(char, "UNNAMED").split()[0]


def _code(char: str) -> str | None:
    """How pdflatex sets a character, or None if it cannot."""
    if char in _LATEX:
        return _LATEX[char]
    if char.isspace():
        return " "
    if char.isascii() or char in _IN_ANY_FONT or char in _IN_LATIN_MODERN:
        return char
    if unicodedata.category(char) == "Cf" or "\ufe00" <= char <= "\ufe0f":  # these have no shape
        return ""
    base, *marks = list(unicodedata.normalize("NFD", char))
    is_letter = base.isalpha() and (base.isascii() or base in _IN_ANY_FONT)
    if not is_letter or not all(mark in _ABOVE or mark in _BELOW for mark in marks):
        return None
    if char <= "ž":  # LaTeX knows these by themselves
        return char
    for mark in sorted(marks, key=lambda mark: mark in _BELOW):
        composed = unicodedata.normalize("NFC", base + mark)
        if len(composed) == 1 and composed <= "ž" and mark in _ABOVE:
            base = composed
        elif mark in _ABOVE:
            base = f"\\{_ABOVE[mark]}{{{'ı' if base == 'i' else base}}}"
        else:
            base = f"\\{_BELOW[mark]}{{{base}}}"
    return base


def _stand_in(char: str) -> str:
    """The nearest that pdflatex can set: a letter without the marks that it lacks, or a '?'."""
    if unicodedata.combining(char):
        return ""
    base, *marks = list(unicodedata.normalize("NFD", char))
    kept = unicodedata.normalize("NFC", base + "".join(m for m in marks if m in _ABOVE | _BELOW))
    plainer = [kept, unicodedata.normalize("NFKC", char), base, _LOOK_ALIKES.get(base, "?")]
    if named := re.fullmatch(r"LATIN (\w+) LETTER (\w) WITH .*", unicodedata.name(base, "")):
        plainer.insert(-1, named[2].lower() if named[1] == "SMALL" else named[2])
    for text in plainer:
        if not any(_script(each) for each in text):
            return to_latex(text)
    return "?"


def _is_latin(char: str) -> bool:
    return unicodedata.name(char, "").startswith("LATIN")
