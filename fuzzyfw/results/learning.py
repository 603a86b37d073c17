"""What learning a rule base found, as the terminal and the report show it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.linguistic import LinguisticModel
from fuzzyfw.core.notes import Cell, Table

RULES, LINE, START = "rules", "line", "start"
PREDICTORS = {RULES: "the learnt rules", LINE: "a straight line", START: "the rules before tuning"}


@dataclass(frozen=True)
class HeldOut:
    """Rows that were kept out of a fit: their observed values, and each predictor's answers."""

    observed: Array
    predicted: Mapping[str, Array]

    def rmse(self, predictor: str) -> float:
        """Return a predictor's root mean squared error."""
        return float(np.sqrt(np.mean((self.predicted[predictor] - self.observed) ** 2)))

    def table(self) -> Table:
        """Return each predictor's root mean squared error and mean absolute error."""
        rows: list[list[Cell]] = [
            [PREDICTORS[key], self.rmse(key), float(np.mean(np.abs(answers - self.observed)))]
            for key, answers in self.predicted.items()
        ]
        title = f"Error on {self.observed.size:,} held-out rows"
        return Table(title, ["predictor", "rmse", "mae"], rows)


@dataclass(frozen=True)
class Learning:
    """A learnt or tuned study's keys, and the evidence of how well it predicts.

    `before` and `changes` are given only for a tuned study.
    """

    keys: Mapping[str, Any]
    held_out: HeldOut
    after: LinguisticModel
    before: LinguisticModel | None = None
    changes: Sequence[Sequence[Cell]] = field(default_factory=list)

    @property
    def record(self) -> Mapping[str, Any]:
        """Return the study's own record of how it was learnt."""
        return dict(self.keys["model"]["learnt"])

    def headline(self) -> str:
        """Return a sentence that says what was learnt, and from how many rows."""
        record, count = self.record, len(self.after.rules)
        rules = f"{count:,} rule{'' if count == 1 else 's'} for {record['target']}"
        if self.before:
            return f"Tuned the terms of {rules} on {record['rows']:,} rows."
        return f"Learnt {rules} from {record['rows']:,} rows, by {record['learner']['name']}."

    def tables(self) -> list[Table]:
        """Return the table of errors, and after tuning that of the terms before and after."""
        columns = ["variable", "term", "before", "after"]
        changes = [Table("Terms before and after", columns, self.changes)] if self.before else []
        return [self.held_out.table(), *changes]
