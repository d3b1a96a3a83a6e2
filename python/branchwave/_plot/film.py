"""An animation that plays in a notebook and writes a GIF with no setting up."""

import re
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.animation import FuncAnimation

# Matplotlib's player fetches a font for its buttons. These signs are in common fonts, and unlike
# ▶ and ⏸ are never drawn as emoji.
_SIGNS = {
    "minus": "−",
    "fast-backward": "|◄◄",
    "step-backward": "|◄",
    "play fa-flip-horizontal": "◄",
    "pause": "||",
    "play": "►",
    "step-forward": "►|",
    "fast-forward": "►►|",
    "plus": "+",
}
_ICON = re.compile(r'<i class="fa fa-([^"]*)"></i>')
_ICON_FONT = re.compile(r"<link [^>]*font-awesome[^>]*>")


class Film(FuncAnimation):
    def save(self, filename: Any, writer: Any = None, *args: Any, **options: Any) -> None:
        """As in matplotlib, but a GIF is written by Pillow, which comes with it."""
        if writer is None and Path(filename).suffix.lower() == ".gif":
            writer = "pillow"
        super().save(filename, writer, *args, **options)

    def to_jshtml(self, *args: Any, **options: Any) -> str:
        """As in matplotlib, but the player needs no network."""
        html = super().to_jshtml(*args, **options)
        if not _SIGNS.keys() >= set(_ICON.findall(html)):  # another player, which needs its font
            return html
        return _ICON.sub(_sign, _ICON_FONT.sub("", html))

    def _repr_html_(self) -> str:
        is_video = matplotlib.rcParams["animation.html"] == "html5"
        return self.to_html5_video() if is_video else self.to_jshtml()


def _sign(icon: re.Match[str]) -> str:
    """As entities, since the page may be saved with no declared encoding."""
    return _SIGNS[icon[1]].encode("ascii", "xmlcharrefreplace").decode()
