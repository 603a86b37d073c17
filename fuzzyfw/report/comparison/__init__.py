"""A comparison or a calibration in words and tables, for the terminal and the page alike.

Combinations are numbered from 1, in the order of the runs.
"""

from fuzzyfw.report.comparison.calibration import (
    coverages_table,
    levels_table,
    promise_sentence,
    recommendation,
    sampling_notes,
)
from fuzzyfw.report.comparison.designs import contrast_sentences, contrasts_table, verdicts_table
from fuzzyfw.report.comparison.identical import identical_table
from fuzzyfw.report.comparison.naming import (
    choices_by_key,
    labels,
    numbers,
    output_title,
    shared_methods,
    skipped_table,
    warnings,
)
from fuzzyfw.report.comparison.ranking import ranking_table, ranks_table
from fuzzyfw.report.comparison.results import (
    causes_table,
    combinations_table,
    leading_outputs,
    outputs_shown,
    range_sentence,
    ranges_table,
)

__all__ = [
    "causes_table",
    "choices_by_key",
    "combinations_table",
    "contrast_sentences",
    "contrasts_table",
    "coverages_table",
    "identical_table",
    "labels",
    "leading_outputs",
    "levels_table",
    "numbers",
    "output_title",
    "outputs_shown",
    "promise_sentence",
    "range_sentence",
    "ranges_table",
    "ranking_table",
    "ranks_table",
    "recommendation",
    "sampling_notes",
    "shared_methods",
    "skipped_table",
    "verdicts_table",
    "warnings",
]
