"""Figures for papers, drawn with matplotlib."""

from io import BytesIO
from typing import Any

from matplotlib.figure import Figure

from ..style import figure_style


class PaperFigure(Figure):
    """Keeps our style when it is saved, which is when matplotlib picks a PDF's fonts, and shows in a notebook."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with figure_style():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        self.savefig(image := BytesIO(), format="png", dpi=150)
        return image.getvalue()
