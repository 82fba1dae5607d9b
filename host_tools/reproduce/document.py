"""A Markdown page with tables and plots."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...trainer.files import replacing
from ...trainer.recording import Ints
from ..output.terminal import percent


class Document:
    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name
        self._blocks: list[str] = []
        self._heading = ""
        self.tables: dict[str, list[dict[str, object]]] = {}  # The key is the heading above each.

    def title(self, text: str, scope: str = "Accuracies are on HAPT's test people", has_cycles: bool = True) -> None:
        self._heading = text
        self._blocks.append(f"# {text}")
        ending = ", and cycles emulated" if has_cycles else ""
        self.text(f"Written by `viperhar reproduce {self._name}`. {scope}{ending}.")

    def heading(self, text: str) -> None:
        self._heading = text
        self._blocks.append(f"## {text}")

    def text(self, text: str) -> None:
        self._blocks.append(textwrap.fill(text, 120, break_on_hyphens=False))

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        rows = list(rows)
        self.tables.setdefault(self._heading, []).extend(dict(zip(header, row, strict=True)) for row in rows)
        lines = [header, ["---", *["---:"] * (len(header) - 1)], *(list(map(_cell, row)) for row in rows)]
        self._blocks.append("\n".join(f"| {' | '.join(line)} |" for line in lines))

    def confusion(self, classes: Sequence[str], counts: Ints, paper: dict[str, tuple[float, float]]) -> None:
        """Adds a confusion matrix, beside the paper's recall and precision in percent."""
        recall, precision = (counts.diagonal() / np.maximum(counts.sum(axis=axis), 1) for axis in (1, 0))
        numbers = [str(c + 1) for c in range(len(classes))]
        self.table(
            ["True \\ answered", *numbers, "Recall", "Precision", "Paper's recall", "Paper's precision"],
            (
                [f"{c + 1} {name}", *counts[c].tolist(), *map(percent, (recall[c], precision[c]))]
                + [f"{value:.1f} %" for value in paper[name]]
                for c, name in enumerate(classes)
            ),
        )

    @contextmanager
    def plot(self, name: str, description: str, panels: int = 1) -> Iterator[list[Axes]]:
        figure = Figure(figsize=(3.2 + 3.2 * panels, 3.6), layout="constrained")
        axes = list(figure.subplots(1, panels, squeeze=False)[0])
        yield axes
        for panel in axes:
            panel.grid(alpha=0.25)
            panel.spines[["top", "right"]].set_visible(False)
            if panel.get_legend_handles_labels()[0]:
                panel.legend(frameon=False, fontsize="small")
        with replacing(self._folder / f"{self._name}-{name}.png") as file:
            figure.savefig(file, format="png", dpi=90, metadata={"Software": None})
        self._blocks.append(f"![{description}]({self._name}-{name}.png)")

    def save(self) -> Path:
        path = self._folder / f"{self._name}.md"
        with replacing(path) as file:
            file.write("\n\n".join(self._blocks).encode() + b"\n")
        return path


def _cell(value: object) -> str:
    return "n/a" if value is None else f"{value:,}" if isinstance(value, int) else str(value)


def percent_or_none(share: float | None) -> str | None:
    """A share of nothing stays None, which a table shows as n/a."""
    return None if share is None else percent(share)
