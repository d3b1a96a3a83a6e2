"""Where formulas and TOML disagree: Greek letters in keys, and backslashes in double quotes."""

import re

from .._errors import ProblemError

# Closing quotes are optional, so that an open string is scanned once; tomllib reports it.
_TOKEN = re.compile(
    r"""\#.*
    | '{3}[\s\S]*?(?:'{3,5}|\Z) | '[^'\n]*'?
    | (?P<escaped> "{3}(?:\\[\s\S]|[^\\])*?(?:"{3,5}|\\?\Z) | "(?:\\.|[^"\\\n])*"? )
    | (?P<word>[\w\u0300-\u036f-]+) (?P<assigned>[ \t]*[=.])?""",
    re.VERBOSE,
)
# \n may also be meant as a line break, so only the starts of LaTeX's words count, and not the
# start of a system's next equation.
_ESCAPE = re.compile(r"\\(?:(?P<word>[bfrt][A-Za-z]+|n(?:u(?!\w*_\{?tt)|abla|eq?\b|eg|ot))|.)")
_CONTROLS = {"b": "backspace", "f": "form feed", "n": "line break", "r": "line break", "t": "tab"}


def as_strict_toml(text: str) -> str:
    r"""Quotes keys such as ω, and refuses "\nu", in which TOML would see a line break and u."""

    def checked(token: re.Match[str]) -> str:
        if token["assigned"] and not token["word"].isascii():
            return f'"{token["word"]}"{token["assigned"]}'
        for escape in _ESCAPE.finditer(token["escaped"] or ""):
            if word := escape["word"]:
                line = text.count("\n", 0, token.start() + escape.start()) + 1
                raise ProblemError(
                    f"line {line}: in double quotes, TOML reads the \\{word[0]} of \\{word} as a "
                    f"{_CONTROLS[word[0]]}; put text with a backslash in single quotes"
                )
        return token[0]

    return _TOKEN.sub(checked, text)
