"""What a fill has done."""

from dataclasses import dataclass, field
from pathlib import Path

from xlreliability.filling.records import BadRow
from xlreliability.workbook.evaluation import Problem
from xlreliability.workbook.recalculation import Recalculation


@dataclass
class Filling:
    """`problems` lists every row and cell that gives no result, and `notes` every choice that was made."""

    written: list[Path] = field(default_factory=list)
    # How many rows each list has received, by its description.
    rows: dict[str, int] = field(default_factory=dict)
    problems: list[BadRow | Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # The values of the filled workbook; None where there is a workbook for each row.
    recalculation: Recalculation | None = None
