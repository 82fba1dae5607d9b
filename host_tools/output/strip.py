"""The truth and a model's answers as two lines of a terminal, a letter for each stretch of time."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from string import ascii_uppercase, digits

import numpy as np
from rich.text import Text

from ...trainer.recording import HOP_SECONDS, Ints
from .terminal import colours, printable

_UNLABELLED = "."
_WIDTH = 72


def strips(names: Sequence[str], truth: Ints, answers: Ints) -> list[Text]:
    """Draws the truth above the answers, with a letter for each activity.

    `truth` and `answers` are indices into `names`, a window each; the truth is -1 where there is none.
    """
    letters, styles = _letters(names), colours(names)
    parts = np.array_split(np.arange(len(truth)), min(_WIDTH, len(truth)))
    # A column stands for its labelled windows where it has any, so that both lines speak of the same ones.
    parts = [part[truth[part] >= 0] if (truth[part] >= 0).any() else part for part in parts]
    true, answered = ([Counter(row[part].tolist()).most_common(1)[0][0] for part in parts] for row in (truth, answers))

    def cell(index: int) -> tuple[str, str]:
        return (letters[index], styles[names[index]]) if index >= 0 else (_UNLABELLED, "dim")

    wrong = "".join("^" if t >= 0 and t != a else " " for t, a in zip(true, answered, strict=True))
    shown: list[int] = sorted({*true, *answered} - {-1})
    keys = (Text.assemble(cell(index), " ", printable(names[index])) for index in shown)
    return [
        Text.assemble("truth   ", *map(cell, true)),
        Text.assemble("answer  ", *map(cell, answered)),
        *([Text.assemble("wrong   ", (wrong.rstrip(), "red"))] if wrong.strip() else []),
        Text(f"        {len(truth) * HOP_SECONDS / 60:.0f} minutes; dots are unlabelled", "dim"),
        Text("  ").join(keys),
    ]


def _letters(names: Sequence[str]) -> list[str]:
    """Gives each name the initial of its last word, or else the first letter still free. `unknown` gets `?`."""
    letters: list[str] = []
    for name in names:
        own = name.replace(" ", "_").rpartition("_")[2].upper()
        choices = chain("?" * (name == "unknown"), filter(ascii_uppercase.__contains__, own), ascii_uppercase, digits)
        letters.append(next(letter for letter in choices if letter not in letters))
    return letters
