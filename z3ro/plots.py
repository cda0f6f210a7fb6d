"""The book's one style and palette, and the plots that several chapters draw."""

from base64 import b64encode
from html import escape
from io import BytesIO
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from numpy.typing import ArrayLike

from z3ro._frontend import display_data
from z3ro.metrics import LinkMetrics, db
from z3ro.notebook import building_book, data_uri
from z3ro.palette import GOLD, GREEN, GREY, INK, MRT, PURPLE, SKY, Z3RO  # noqa: F401
from z3ro.patterns import Pattern

# Small enough that 11-point text stays legible on a phone. Wider pages fit two panels.
PANEL_INCHES = (4.6, 3.4)
# Half as fine again as a notebook shows it, and sixteen panels still fit the stored size.
PNG_DPI = 165


def use_style() -> None:
    """Make the book's style Matplotlib's default."""
    plt.style.use(
        {
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.prop_cycle": f"cycler(color={[GREEN, PURPLE, GOLD, SKY, INK]})".replace("#", ""),
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlesize": 11,
            "figure.constrained_layout.use": True,
            "figure.facecolor": "white",
            "figure.figsize": PANEL_INCHES,
            "font.size": 11,
            "grid.color": "#e2e2e2",
            "legend.edgecolor": "none",
            "legend.fontsize": 10,
            "legend.framealpha": 0.85,
            "legend.labelspacing": 0.3,
            "lines.linewidth": 1.8,
        }
    )


def panel(*, polar: bool = False, height: float = PANEL_INCHES[1], **settings: object) -> Axes:
    """New axes in a figure of their own. `settings`, such as ``xlabel``, go to ``Axes.set``."""
    figure = plt.figure(figsize=(PANEL_INCHES[0], height), layout="constrained")
    return figure.add_subplot(polar=polar, **settings)


def legend_above(ax: Axes, columns: int = 2) -> None:
    """Put the legend over the axes, for plots that have no empty corner."""
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=columns, columnspacing=1.2)


def svg_image(figure: Figure, alt: str) -> str:
    """The figure as an HTML image."""
    svg = BytesIO()
    with mpl.rc_context({"svg.hashsalt": "z3ro"}):  # the same figure gives the same file
        figure.savefig(svg, format="svg", dpi=160, metadata={"Date": None, "Creator": None})
    width, height = (round(96 * inches) for inches in figure.get_size_inches())
    source = data_uri("image/svg+xml", svg.getvalue())
    return f'<img src="{source}" alt="{escape(alt)}" width="{width}" height="{height}">'


def png_output(figure: Figure, alt: str, text: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The data and metadata that every notebook viewer can show. nbval compares only `text`."""
    png = BytesIO()
    figure.savefig(png, format="png", dpi=PNG_DPI)
    data = {"image/png": b64encode(png.getvalue()).decode(), "text/plain": text}
    return data, {"image/png": {"width": round(110 * figure.get_figwidth()), "alt": alt}}


def show_png(figure: Figure, alt: str, text: str) -> None:
    """Display the figure as a PNG image."""
    data, metadata = png_output(figure, alt, text)
    display_data(data, metadata=metadata)


def show(*alt_texts: str) -> None:
    """Display and close the open panels, each with a description for readers who cannot see."""
    figures = [plt.figure(number) for number in plt.get_fignums()]
    if len(figures) != len(alt_texts):
        raise ValueError(
            f"alt_texts must describe each of the {len(figures)} open panels, got {len(alt_texts)}"
        )
    if building_book():
        images = "".join(map(svg_image, figures, alt_texts))
        display_data({"text/html": f'<div class="z3ro-figure">{images}</div>'})
    else:
        for figure, alt in zip(figures, alt_texts, strict=True):
            show_png(figure, alt, f"[Figure: {alt}]")
    plt.close("all")


def plot_pattern(
    angles_deg: ArrayLike,
    pattern: Pattern,
    *,
    color: str = Z3RO,
    user_deg: float | None = None,
    limits_db: tuple[float, float] = (-20, 20),
    ax: PolarAxes | None = None,
) -> PolarAxes:
    """Signal (solid) and third-order distortion (dashed) in dB, over half a circle.

    A linear array radiates the mirror image into the other half.
    """
    if ax is None:
        ax = plt.figure(figsize=(PANEL_INCHES[0], 3.1), layout="none").add_axes(  # type: ignore[assignment]
            (0.09, -0.135, 0.82, 1.22), polar=True
        )
    if not isinstance(ax, PolarAxes):
        raise ValueError(f"ax must be polar axes, got {ax!r}")
    theta = np.deg2rad(np.asarray(angles_deg, dtype=float))
    signal, distortion = np.maximum(db([pattern.signal, pattern.distortion]), limits_db[0])
    ax.plot(theta, signal, color=color, label="Signal")
    ax.plot(theta, distortion, color=INK, linestyle="--", linewidth=1.1, label="Distortion")
    if user_deg is not None:
        ax.plot(np.deg2rad(user_deg), limits_db[1], "v", color=GREEN, clip_on=False, label="User")
    ticks = np.arange(limits_db[0], limits_db[1] + 1, 10)
    ax.set_thetalim(0, np.pi)
    ax.set_ylim(limits_db)
    ax.set_yticks(
        ticks, [f"{tick:g}".replace("-", "−") for tick in ticks[:-1]] + [f"{ticks[-1]:g} dB"]
    )
    ax.legend(loc="center", bbox_to_anchor=(0.5, 0.15), ncols=3, columnspacing=1.2)
    return ax


def plot_link_metrics(
    drive_db: ArrayLike, link: LinkMetrics, *, color: str = Z3RO, ax: Axes | None = None
) -> Axes:
    """SNR (dashed), SDR (dotted) and SNDR (solid) against drive."""
    ax = ax or panel()
    ax.plot(drive_db, link.snr_db, "--", color=color, label="SNR")
    ax.plot(drive_db, link.sdr_db, ":", color=color, label="SDR")
    ax.plot(drive_db, link.sndr_db, "-", color=color, label="SNDR")
    ax.set(xlabel="Drive (dB)", ylabel="Ratio (dB)")
    ax.legend()
    return ax


def plot_constellation(
    received: ArrayLike, ideal: ArrayLike, *, color: str = Z3RO, ax: Axes | None = None
) -> Axes:
    """Received samples as dots, with crosses where the points should be."""
    ax = ax or panel(height=4.2)
    samples, points = np.asarray(received), np.asarray(ideal)
    ax.plot(samples.real, samples.imag, ".", color=color, markersize=3, alpha=0.5, rasterized=True)
    ax.plot(points.real, points.imag, "+", color=INK, markersize=7)
    ax.set(xlabel="In phase", ylabel="Quadrature", aspect="equal")
    return ax
