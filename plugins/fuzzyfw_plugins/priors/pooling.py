"""Adding up the records of several sites, and testing that the sites are alike."""

from collections.abc import Mapping

import numpy as np
from scipy.special import chdtrc

from fuzzyfw.plugin import Array, FieldRecord, PassFail, floats, show, warn

_SIGNIFICANCE = 0.05
_FEW_EXPECTED = 5
_DRAWS, _MOST_CELLS = 10_000, 2_000_000
_MOST_TRIALS_TO_DEAL = 10**9  # numpy's limit


def pooled_record(records: Mapping[str, FieldRecord | PassFail]) -> FieldRecord | PassFail:
    """Return the sum of records of one kind, and warn if they do not seem to share one value."""
    field = [x for x in records.values() if isinstance(x, FieldRecord)]
    tests = [x for x in records.values() if isinstance(x, PassFail)]
    counts = [x.failures for x in field]
    counts += [x.count if x.counts == "failures" else x.trials - x.count for x in tests]
    sizes = [x.exposure for x in field] or [x.trials for x in tests]
    noun, measure = ("rate", "exposure") if field else ("probability", "trials")
    rows = [*zip(records, counts, sizes, strict=True), ("pooled", sum(counts), sum(sizes))]
    columns = ("record", "failures", measure, noun)
    show("pooled records", columns, [[name, x, size, x / size] for name, x, size in rows])
    chance = chance_if_alike(floats(counts), floats(sizes), is_rate=bool(field))
    if chance < _SIGNIFICANCE:
        values = floats(counts) / floats(sizes)
        level = f"p = {chance:.2g}" if chance >= 0.001 else "p < 0.001"
        warn(
            f"the pooled records differ by more than chance (χ² test, {level}): their {noun} runs "
            f"from {values.min():.3g} to {values.max():.3g}, so the interval is too narrow for any "
            "one site; use that site's own record, or pool them under `estimates`"
        )
    if field:
        is_stopped = all(x.stopped_at_failure for x in field)
        return FieldRecord(sum(counts), sum(sizes), stopped_at_failure=is_stopped)
    total = PassFail(sum(counts), sum(x.trials for x in tests))
    return total if any(x.counts == "failures" for x in tests) else total.complement()


def chance_if_alike(counts: Array, sizes: Array, is_rate: bool) -> float:
    """Return the p-value of Pearson's χ² test that all records have one rate or probability.

    With few expected failures the χ² distribution gives far too small a value. A significant
    result is then found again by dealing the failures out among the records at random.
    """
    total, shares = int(counts.sum()), sizes / sizes.sum()
    expected = total * shares
    variances = expected * (1 if is_rate else 1 - total / sizes.sum())
    if counts.size < 2 or not variances.all():
        return 1.0

    def statistic(seen: Array) -> Array:
        """Return Pearson's statistic of the counts along the last axis."""
        return floats(((seen - expected) ** 2 / variances).sum(axis=-1))

    chance = float(chdtrc(counts.size - 1, statistic(counts)))
    if chance >= _SIGNIFICANCE or variances.min() >= _FEW_EXPECTED:
        return chance
    random, draws = np.random.default_rng(0), int(np.clip(_MOST_CELLS // counts.size, 200, _DRAWS))
    if is_rate or sizes.sum() >= _MOST_TRIALS_TO_DEAL:
        dealt = random.multinomial(total, shares, draws)
    else:
        dealt = random.multivariate_hypergeometric(sizes.astype(int), total, draws)
    as_extreme = statistic(floats(dealt)) >= statistic(counts) * (1 - 1e-9)
    return (1 + int(as_extreme.sum())) / (1 + draws)
