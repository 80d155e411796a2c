"""What every result can do: be read, be written and be drawn."""

import csv
import io
import json
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _core, _html
from ._call import Call
from ._errors import LaguerreError, optional, warn

# The size of one panel in inches, and the opacity of a band.
PANEL_SIZE = (7.0, 3.4)
BAND_OPACITY = 0.2
DASHES = ["-", "--", "-.", ":"]
DATA_STYLES: dict[str, dict[str, Any]] = {
    "steps": {"drawstyle": "steps-post", "color": "black"},
    "dots": {"linestyle": "none", "marker": ".", "color": "black"},
    "marks": {"linestyle": "none", "marker": "^", "markersize": 4, "color": "grey"},
}


class Result:
    """It prints as the command's table. One that has been pickled keeps its values, and solves again to be drawn.

    `notes` says what was skipped or assumed in reading data, and `warnings` why the result is in doubt.
    """

    # Finds the same outcome again, if it is one that can be drawn.
    _again: Callable[[], _core.Outcome] | None = None

    def __init__(self, outcome: _core.Outcome) -> None:
        self._outcome: _core.Outcome | None = outcome
        self._texts: dict[str, str] = {}
        self.notes: list[str] = outcome.notes
        self.warnings: list[str] = outcome.warnings
        warn(self.warnings)

    def _live(self) -> _core.Outcome:
        if self._outcome is None:
            if self._again is None:
                raise LaguerreError("this result has no plot")
            self._outcome = self._again()
        return self._outcome

    def _panels(self, axes: tuple[bool, bool, bool]) -> tuple[str | None, list[Any]]:
        return self._live().panels(Call(), axes)

    def _render(self, format: str) -> str:
        return self._texts[format] if format in self._texts else self._live().render(format)

    def __getstate__(self) -> dict[str, Any]:
        texts = {format: self._render(format) for format in ("table", "csv", "json")}
        return self.__dict__ | {"_outcome": None, "_texts": texts}

    def __repr__(self) -> str:
        return self._render("table").rstrip()

    def _repr_html_(self) -> str:
        return _html.page(repr(self))

    @property
    def converged(self) -> bool:
        """Whether nothing is in doubt."""
        return not self.warnings

    def to_csv(self) -> str:
        """The text of the command's CSV."""
        return self._render("csv")

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON."""
        return dict(json.loads(self._render("json")))

    def to_pandas(self) -> Any:
        """A DataFrame with the columns of the command's CSV."""
        header, *rows = csv.reader(io.StringIO(self.to_csv()))
        columns = {name: _numbers_or_text([row[k] for row in rows]) for k, name in enumerate(header)}
        return optional("pandas", "pandas").DataFrame(columns)

    def plot(self, ax: Any = None, *, log_x: bool = False, log_y: bool = False, overlay: bool = False) -> Any:
        """Draw the command's plot with matplotlib, on new axes or on those given, one for each panel.

        Curves are solved again between their times. It returns the axes: one, or a list of several.
        """
        pyplot = optional("matplotlib.pyplot", "plot")
        title, panels = self._panels((log_x, log_y, overlay))
        if not panels:
            raise LaguerreError("there is nothing to plot: ask for a curve, or sweep a parameter")
        if ax is None:
            size = (PANEL_SIZE[0], PANEL_SIZE[1] * len(panels))
            figure, ax = pyplot.subplots(len(panels), figsize=size, layout="constrained")
            if title:
                figure.suptitle(_literal(title))
        axes = list(np.ravel(ax))
        if len(axes) != len(panels):
            raise LaguerreError(f"the plot has {len(panels)} panels; give as many axes, or overlay=True")
        for own, panel in zip(axes, panels, strict=True):
            _draw(own, panel)
        return axes[0] if len(axes) == 1 else axes


def _numbers_or_text(cells: list[str]) -> list[float] | list[str]:
    try:
        return [float(cell or "nan") for cell in cells]
    except ValueError:
        return cells


def _literal(text: str) -> str:
    return text.replace("$", r"\$")


def _draw(ax: Any, panel: Any) -> None:
    (x_label, y_label), (log_x, log_y), lines, bars, levels = panel
    for k, (label, kind, points, band) in enumerate(lines):
        x, y = np.array(sorted(points), dtype=np.float64).reshape(-1, 2).T
        style = {"marker": "o" if len(x) == 1 else None} | DATA_STYLES.get(kind, {"linestyle": DASHES[k % len(DASHES)]})
        (line,) = ax.plot(x, y, label=_literal(label), **style)
        if band is not None:
            x, low, high = np.array(sorted(band[1]), dtype=np.float64).reshape(-1, 3).T
            name = band[0] if k == 0 else None
            ax.fill_between(x, low, high, color=line.get_color(), alpha=BAND_OPACITY, linewidth=0, label=name)
    if bars:
        lengths = [length for _, length in bars]
        colours = ["C1" if length < 0 else "C0" for length in lengths]
        ax.barh(range(len(bars)), lengths, color=colours, tick_label=[_literal(name) for name, _ in bars])
        ax.invert_yaxis()
    else:
        ax.set(xscale="log" if log_x else "linear", yscale="log" if log_y else "linear")
    if levels:
        limits = ax.get_ylim()
        ax.set_yticks(*zip(*sorted(levels), strict=True))
        ax.set_ylim(limits)
        ax.grid(which="both", alpha=BAND_OPACITY)
    ax.set(xlabel=_literal(x_label), ylabel=_literal(y_label))
    if len(ax.get_legend_handles_labels()[0]) > 1:
        ax.legend()
