"""Names, numbers and arbitrary text in LaTeX's mathematical mode."""

import re

from .._input.names import canonical, is_greek

_LONGEST_TEXT = 160
_CAPITALS = (
    *("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi"),
    *("Sigma", "Upsilon", "Phi", "Psi", "Omega"),
)
# Not through \text, inside which MathJax and KaTeX disagree about escapes.
_ESCAPES = {
    **{letter: "\\" + letter for letter in "$&%#_{} "},
    **{"\\": r"{\backslash}", "^": r"{\wedge}", "~": r"{\sim}", "`": "{'}", '"': "{''}"},
}


def verbatim(text: str) -> str:
    """Text that shows as itself, and that neither LaTeX nor HTML can take for a command."""
    text = " ".join(text.split())
    if len(text) > _LONGEST_TEXT:
        text = text[: _LONGEST_TEXT - 3] + "..."
    letters = (one if one.isalnum() else _ESCAPES.get(one, f"{{{one}}}") for one in text)
    return rf"\mathtt{{{''.join(letters)}}}"


def symbol(name: str) -> str:
    r"""Such as \omega_{0} for omega0, omega_0 and ω₀."""
    if not (found := re.fullmatch(r"([^\W\d_]+)_?(\d+)|([^\W_]+)(?:_([^\W_]+))?", name)):
        return verbatim(name)
    stem, index = found[1] or found[3], found[2] or found[4]
    return _word(stem) + (f"_{{{_word(index)}}}" if index else "")


def _word(word: str) -> str:
    spelled = canonical(word)
    if spelled in _CAPITALS or (is_greek(spelled) and spelled.islower() and spelled != "omicron"):
        return "\\" + spelled
    return word if len(word) == 1 or word.isdigit() else rf"\mathit{{{word}}}"


def number(text: str) -> str:
    """A literal such as 2.50, 1e-3 or 2j. Past seven digits it is rounded."""
    digits, unit = text.rstrip("jJ"), r"\,\mathrm{i}" * (text[-1] in "jJ")
    mantissa, _, exponent = f"{float(digits):.7g}".partition("e")
    if exponent:
        mantissa = rf"{mantissa} \times 10^{{{int(exponent)}}}".removeprefix(r"1 \times ")
    return r"\mathrm{i}" if unit and mantissa == "1" else mantissa + unit
