"""What the commands print. Each module turns one kind of outcome, of a model or of a detector, into a `Result`."""

from dataclasses import dataclass, field
from typing import Any

from rich.table import Table

from ..output import terminal


@dataclass
class Result:
    json: dict[str, Any]  # This is what `--json` prints.
    facts: dict[str, object]  # A person gets these, under any table. One that is None is left out.
    table: Table | None = None
    warnings: list[str] = field(default_factory=list)

    def show(self, as_json: bool) -> None:
        terminal.warn(self.warnings)
        if as_json:
            terminal.emit(self.json)
            return
        if self.table:
            terminal.console().print(self.table)
            terminal.say()
        terminal.facts(self.facts)
