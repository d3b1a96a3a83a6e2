"""An animation that plays in a notebook and writes a GIF with no setting up."""

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.animation import FuncAnimation


class Film(FuncAnimation):
    def save(self, filename: Any, writer: Any = None, *args: Any, **options: Any) -> None:
        """As in matplotlib, but a GIF is written by Pillow, which comes with it."""
        if writer is None and Path(filename).suffix.lower() == ".gif":
            writer = "pillow"
        super().save(filename, writer, *args, **options)

    def _repr_html_(self) -> str:
        is_video = matplotlib.rcParams["animation.html"] == "html5"
        return self.to_html5_video() if is_video else self.to_jshtml()
