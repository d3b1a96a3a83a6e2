"""Text as editors and spreadsheets save it: encodings, line ends and ways to spell a number."""

import codecs
import difflib
import re
from collections.abc import Iterable
from itertools import accumulate
from pathlib import Path

from .._errors import ProblemError

UNDECODABLE = "\ufffd"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x89HDF", b"\x1f\x8b", b"\x93NUMPY")
_PLAIN = str.maketrans(
    dict.fromkeys("\u00a0\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u2212\u2013", "-")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f", "")
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
)

_UNSIGNED = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?"
_IMAGINARY = rf"(?:({_UNSIGNED}) ?\*? ?)?(?:i|j|im)"
_REAL = re.compile(rf"[+-]?{_UNSIGNED}")
_COMPLEX = re.compile(rf"(?:([+-]?{_UNSIGNED}) ?(?=[+-]))?([+-]?) ?{_IMAGINARY}")


def read_text(path: Path) -> str:
    """The text of a file, with plain line ends, spaces and minus signs.

    No code page is guessed: a byte outside Unicode becomes `UNDECODABLE`, which does no harm in a
    title or a comment, and is an error in a value.
    """
    try:
        data = path.read_bytes()
    except OSError as error:
        raise ProblemError(f"cannot read {path}: {error.strerror}") from None
    text = data.decode(_encoding(data), errors="replace")
    if data.startswith(_ARCHIVES) or "\0" in text:
        raise ProblemError(f"{path} is not a text file; save it as plain text (UTF-8)")
    return re.sub(r"\r\n|\r", "\n", text.rstrip("\x1a")).translate(_PLAIN)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Mostly-ASCII text in UTF-16 has a zero in every other byte.
    if data[1::2].count(0) > len(data) / 4:
        return "utf-16-le"
    if data[::2].count(0) > len(data) / 4:
        return "utf-16-be"
    return "utf-8"


def parse_number(text: str) -> complex | None:
    """The value of `0.5`, `1D-3`, `1+2i`, `(1+2j)` or `1 + 2*I`; None for anything else."""
    text = text.strip().lower().replace("d", "e").replace("*^", "e").replace("+-", "-")
    if _REAL.fullmatch(text):
        return complex(float(text))
    # Brackets are taken off complex numbers only: in accounts, (0.5) means −0.5.
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1].strip()
    if match := _COMPLEX.fullmatch(text):
        real, sign, imaginary = match.groups()
        return complex(float(real or 0), float(sign + (imaginary or "1")))
    return None


def split_list(text: str) -> list[str]:
    """Splits at the commas outside brackets, after taking off brackets around the whole."""
    text = text.strip()
    depths = list(accumulate((mark in "([{") - (mark in ")]}") for mark in text))
    if len(text) > 1 and text[0] + text[-1] in ("()", "[]", "{}") and all(depths[:-1]):
        text, depths = text[1:-1], [depth - 1 for depth in depths[1:-1]]
    cuts = [at for at, mark in enumerate(text) if mark == "," and depths[at] == 0]
    return [text[a + 1 : b].strip() for a, b in zip([-1, *cuts], [*cuts, None], strict=True)]


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown `word`: the nearest choice, or else all of them."""
    by_stem = {choice.lstrip("-"): choice for choice in choices}
    if nearest := difflib.get_close_matches(word.lstrip("-").lower(), by_stem, n=1):
        return f"did you mean {by_stem[nearest[0]]}?"
    return f"choose from {', '.join(by_stem.values())}"
