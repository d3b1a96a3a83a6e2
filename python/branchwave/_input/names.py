"""The names of parameters and unknowns, as text, Unicode and LaTeX spell them."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from functools import lru_cache

SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_NAME = re.compile(r"[^\W\d][^\W⁰¹²³⁴-⁹]*")
_UPRIGHT = re.compile(r"\\(mathrm|mathit|text|textrm|operatorname|rm|left|right)(?![a-zA-Z])")
_ACCENT = re.compile(
    r"\\(hat|widehat|bar|overline|tilde|widetilde|vec|d?dot|math[a-z]+|boldsymbol|bm)"
    r"(?:\s*\{([^{}]*)\}|\s+(\\?\w+)|(\\\w+))"
)
_MARKS = {"'": "prime", "′": "prime", "*": "star", "+": "plus", "-": "minus", "^": "sup"}


def is_name(text: str) -> bool:
    return text.translate(SUBSCRIPTS).isidentifier()


def name_of(key: object) -> str:
    r"""What formulas call a key or a symbol: SymPy's u(x, t) is u, and \omega_{0} is omega_0."""
    name = str(getattr(key, "name", key)).strip()
    is_latex = "\\" in name or "{" in name or hasattr(key, "free_symbols")
    if is_name(name) or not is_latex:
        return name
    name = _ACCENT.sub(
        lambda found: f"{found[2] or found[3] or found[4]}_{found[1]}", _UPRIGHT.sub("", name)
    )
    name = "".join(f"_{_MARKS[letter]}_" if letter in _MARKS else letter for letter in name)
    return "_".join(re.findall(r"[^\W_]+", name))


@lru_cache(4096)
def canonical(name: str) -> str:
    """One spelling for ω₁, omega_1 and omega1, which formulas take for the same name."""
    spelled = "".join(map(_spelled, name.translate(SUBSCRIPTS)))
    return re.sub(r"(?<=[^\W\d_])_(?=\d)", "", spelled)


def _spelled(letter: str) -> str:
    words = unicodedata.name(unicodedata.normalize("NFKC", letter)[0], "").split()
    if words[:1] != ["GREEK"]:
        return letter
    word = words[-1].lower().replace("lamda", "lambda")
    return word.capitalize() if letter.isupper() else word


def is_greek(name: str) -> bool:
    return name.lower() in {_spelled(chr(code)) for code in range(ord("α"), ord("ω") + 1)}


def names_a_parameter(number: str, params: Collection[str]) -> bool:
    """Whether text that reads as a number, as J and 1+i do, is a formula in one. 2j is not."""
    return any(word in params for word in re.findall(r"(?<![\w.])[a-zA-Z]+", number))


def mentioned(given: object) -> set[str]:
    """The canonical names in a formula or a SymPy expression, or in containers of them."""
    if isinstance(given, str):
        return set(map(canonical, _NAME.findall(re.sub(r"_\{(\w+)\}", r"_\1", given))))
    if isinstance(given, Mapping):
        given = list(given.values())
    if isinstance(given, list | tuple):
        return set().union(*map(mentioned, given))
    symbols = getattr(given, "free_symbols", None)
    return {canonical(name_of(one)) for one in symbols} if isinstance(symbols, set) else set()
