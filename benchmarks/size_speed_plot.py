"""Draws the results of compare.py: size against speed, compressing and decompressing."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

OURS, THEIRS = "#c2410c", "#475569"
# Where a label may go, best first: its offset in points, and its alignment.
PLACES = [
    ((7, 0), "left", "center"),
    ((-7, 0), "right", "center"),
    ((0, 6), "center", "bottom"),
    ((0, -6), "center", "top"),
    ((5, 4), "left", "bottom"),
    ((-5, 4), "right", "bottom"),
    ((5, -4), "left", "top"),
    ((-5, -4), "right", "top"),
]


class Point(NamedTuple):
    family: str
    name: str
    bits: float
    compress: float
    decompress: float

    @property
    def colour(self) -> str:
        return OURS if self.family == "lexattr" else THEIRS


def draw(points: Sequence[Point], caption: str, path: Path) -> None:
    figure = Figure(figsize=(10, 5), dpi=150, layout="constrained", facecolor="white")
    FigureCanvasAgg(figure)
    panels = dict(zip(("compress", "decompress"), figure.subplots(1, 2, sharey=True), strict=True))
    figure.suptitle(f"Lower is smaller, right is faster ({caption})", fontsize=11, parse_math=False)
    panels["compress"].set_ylabel("Bits a byte, geometric mean")
    for direction, axes in panels.items():
        _draw_points(axes, points, direction)
    # Labels are placed by their size on the page, so the layout must be final.
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    for direction, axes in panels.items():
        _draw_labels(axes, points, direction)
    with matplotlib.rc_context({"svg.hashsalt": "lexattr"}):
        figure.savefig(path, metadata={"Date": None})


def _draw_points(axes: Axes, points: Sequence[Point], direction: str) -> None:
    for family in dict.fromkeys(point.family for point in points):
        members = [point for point in points if point.family == family]
        speeds, bits = [getattr(point, direction) for point in members], [point.bits for point in members]
        axes.plot(speeds, bits, "-", color=members[0].colour, linewidth=1, alpha=0.35)
        axes.plot(speeds, bits, "o", color=members[0].colour, markersize=6 if family == "lexattr" else 4.5)
    axes.set_xscale("log")
    axes.set_xlabel(f"{direction.capitalize()}ing, MB/s")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    speeds = [getattr(point, direction) for point in points]
    axes.set_xlim(min(speeds) / 3.2, max(speeds) * 3.2)
    axes.margins(y=0.08)
    axes.grid(color="#e2e8f0", linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)


def _draw_labels(axes: Axes, points: Sequence[Point], direction: str) -> None:
    """Put each label where it covers the least of the dots and of the labels so far."""
    spots = [(getattr(point, direction), point.bits) for point in points]
    taken = [Bbox([centre, centre]).padded(7) for centre in axes.transData.transform(spots)]
    for point, spot in zip(points, spots, strict=True):
        style = {"color": point.colour, "fontsize": 8.5, "weight": "bold" if point.family == "lexattr" else "normal"}
        labels = [
            axes.annotate(point.name, spot, offset, textcoords="offset points", ha=across, va=down, **style)
            for offset, across, down in PLACES
        ]
        best = min(labels, key=lambda label: _covered(label.get_window_extent(), taken, axes.bbox))
        taken.append(best.get_window_extent())
        for label in labels:
            if label is not best:
                label.remove()


def _covered(box: Bbox, taken: Sequence[Bbox], frame: Bbox) -> int:
    def overlap(other: Bbox) -> float:
        common = Bbox.intersection(box, other)
        return common.width * common.height if common else 0.0

    return round(sum(map(overlap, taken)) + overlap(box) - overlap(frame))
