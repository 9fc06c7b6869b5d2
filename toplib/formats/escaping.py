"""Plain text made safe for Markdown and for LaTeX."""

import re
import unicodedata

_TEXT = {char: f"\\{char}" for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after \\ or a rule, these two would be read as options
    "*": "{*}",
    "«": r"\ensuremath{\ll}",
    "»": r"\ensuremath{\gg}",
    "\u2009": r"\,",
    "\u202f": r"\,",
}
# Each sign, followed by the name of its command.
_COMMANDS = """
    ≥geq ≤leq ≠neq ≈approx ≡equiv ±pm ×times ·cdot ÷div ∞infty √surd ∑sum ∏prod ∈in ∉notin
    ⊂subset ⊆subseteq ∩cap ∪cup ∅emptyset ∀forall ∃exists →rightarrow ←leftarrow ↔leftrightarrow
    ⇒Rightarrow ↑uparrow ↓downarrow ⌈lceil ⌉rceil ⌊lfloor ⌋rfloor ★star ✓surd ℓell µmu ςvarsigma
    ϵepsilon ϕphi ∆Delta
"""
_MATHS = {word[0]: f"\\{word[1:]}" for word in _COMMANDS.split()} | {"−": "-", "′": "{}'"}
_MATHS |= dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", (f"\\mathrm{{{letter}}}" for letter in "ABEZHIKMNOPTXo")))
for _letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ":
    _name = unicodedata.name(_letter).split()[-1].replace("LAMDA", "LAMBDA")
    _MATHS[_letter] = "\\" + (_name.lower() if _letter.islower() else _name.title())
for _raised, _lowered, _plain in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ⁿ", "₀₁₂₃₄₅₆₇₈₉₋₊ₙ", "0123456789-+n"):
    _MATHS |= {_raised: f"{{}}^{_plain}", _lowered: f"{{}}_{_plain}"}
_LATEX = str.maketrans(_TEXT | {char: f"\\ensuremath{{{code}}}" for char, code in _MATHS.items()})


def to_latex(text: str) -> str:
    """Text for pdflatex. Greek letters and mathematical signs become commands."""
    return unicodedata.normalize("NFC", text).translate(_LATEX)


def to_markdown(text: str) -> str:
    """Text that Markdown shows as it is."""
    return re.sub(r"([\\`*_<>\[\]|$&~])", r"\\\1", text)
