"""A figure that shows a map in the map frame, with a title and a legend."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from multicap_bt._report import _backdrop
from multicap_bt._report._backdrop import Backdrop
from multicap_bt.planners._arrays import Point

INK, FAINT = "#1d2530", "#5b6675"

_LEAST_DPI, _MOST_DPI = 150, 400
# In inches. Fixed margins spare matplotlib's layout engine, which would draw the figure twice.
_MAP_SIDE, _MIN_WIDTH = 8.0, 5.5
_LEFT, _RIGHT, _BOTTOM, _TOP = 0.9, 2.3, 0.65, 0.9
_STYLE = {
    "text.parse_math": False,  # a $ in a name is a dollar sign
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": "#aab1bb",
    "axes.labelcolor": FAINT,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-9, 9),
    "xtick.color": FAINT,
    "ytick.color": FAINT,
}


class Sheet:
    """A large floor gets more dots to the inch, so that `dots_per_metre` of detail can still be made out."""

    def __init__(self, base: Backdrop, dots_per_metre: float, least_height: float) -> None:
        self._base = base
        left, bottom, right, top = base.bounds
        inches_per_metre = _MAP_SIDE / max(right - left, top - bottom)
        self.points_per_metre = 72 * inches_per_metre
        map_width, map_height = (right - left) * inches_per_metre, (top - bottom) * inches_per_metre
        self._size = width, height = (
            _LEFT + max(map_width, _MIN_WIDTH) + _RIGHT,
            _BOTTOM + max(map_height, least_height) + _TOP,
        )
        dpi = round(min(max(dots_per_metre / inches_per_metre, _LEAST_DPI), _MOST_DPI))
        self._figure = Figure(self._size, dpi, facecolor="none")
        self.axes = self._figure.add_axes(
            (_LEFT / width, 1 - (_TOP + map_height) / height, map_width / width, map_height / height),
            facecolor="none",
        )
        self.axes.set(xlim=(left, right), ylim=(bottom, top), xlabel="x (m)", ylabel="y (m)")

    def tag(self, text: str, point: Point, colour: str) -> None:
        self.axes.annotate(
            text,
            point,
            xytext=(5, 5),
            textcoords="offset points",
            size=6.5,
            bbox={"boxstyle": "round,pad=0.15", "fc": "white", "ec": colour, "lw": 0.6, "alpha": 0.9},
            zorder=5,
        )

    def png(
        self, image: _backdrop.Image, title: str, subtitle: str, entries: Sequence[tuple[Artist, str]]
    ) -> bytes:
        """What was drawn on the axes, over `image`."""
        legend = self.axes.legend(
            [handle for handle, _ in entries],
            ["."] * len(entries),
            loc="upper left",
            bbox_to_anchor=(1, 1),
            borderaxespad=0,
            borderpad=1,
            frameon=False,
            labelspacing=0.7,
        )
        # Set afterwards, as older versions of matplotlib drop a label that begins with an underscore.
        for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
            text.set_text(label)
        figure, (width, height) = self._figure, self._size
        figure.text(_LEFT / width, 1 - 0.4 / height, clipped(title, 50), size=15, weight="bold")
        figure.text(_LEFT / width, 1 - 0.68 / height, subtitle, size=10, color=FAINT)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        drawing = Image.fromarray(np.asarray(canvas.buffer_rgba()))
        page = self._underlay(image, drawing.size)
        page.paste(drawing, mask=drawing)
        # The figure has room for the longest legend, which beside a wide map would leave a blank band.
        lowest = min(self.axes.bbox.y0 - _BOTTOM * figure.dpi, legend.get_window_extent().y0)
        png = io.BytesIO()
        page.crop((0, 0, page.width, page.height - max(int(lowest), 0))).save(png, "png", compress_level=4)
        return png.getvalue()

    def _underlay(self, image: _backdrop.Image, size: tuple[int, int]) -> Image.Image:
        """Placed by Pillow, as matplotlib resamples in floats at many times the memory."""
        base = self._base
        left, bottom, right, top = (round(edge) for edge in self.axes.bbox.extents)
        corners = self.axes.transData.inverted().transform([(left, top), (left + 1, top), (left, top - 1)])
        origin, across, down = base.frame.to_local(corners) * image.shape[1] / base.size[0]
        matrix = np.column_stack([across - origin, down - origin, origin])
        # Drawn larger and then averaged where the map is the finer, so that no thin wall drops out.
        scale = min(int(np.ceil(np.linalg.norm(across - origin) - 1e-6)), 2)
        inset = Image.fromarray(image).transform(
            (max(right - left, 1) * scale, max(top - bottom, 1) * scale),
            Image.Transform.AFFINE,
            (matrix / (scale, scale, 1)).ravel().tolist(),
            fillcolor=base.beyond,
        )
        page = Image.new("RGB", size, "white")
        page.paste(inset.reduce(scale), (left, size[1] - top))
        return page


@contextmanager
def plain_style() -> Iterator[None]:
    # "default" first, so that a user's own matplotlibrc (usetex, dark colours) has no say.
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def marker(shape: str, fill: str, edge: str) -> Line2D:
    return Line2D([], [], linestyle="", marker=shape, markersize=7, mfc=fill, mec=edge, mew=1.5)


def clipped(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
