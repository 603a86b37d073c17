"""The keys in which a study or a table writes a prior, and the records of several sites."""

from collections.abc import Mapping
from typing import Annotated, Any

from msgspec import Meta

from fuzzyfw.plugin import Evidence, InputForm, InputKey

Positive = Annotated[float, Meta(gt=0, le=1e100)]
ErrorFactor = Annotated[float, Meta(gt=1, le=1e6)]
Count = Annotated[int, Meta(ge=0, le=2**53)]
Trials = Annotated[int, Meta(ge=1, le=2**53)]

_PRIOR_KEYS = {
    "prior": InputKey(
        dict[str, Any],
        "What was believed before the record: {value, error_factor}, {mean, error_factor}, "
        "{gamma: [shape, scale]} or {beta: [a, b]}.",
        unit="quantity",
    ),
    "prior_mean": InputKey(
        Positive, "A lognormal prior's mean.", unit="quantity", headers=["Prior mean"]
    ),
    "prior_median": InputKey(
        Positive,
        "A lognormal prior's median.",
        unit="quantity",
        headers=["Prior median", "Prior value"],
    ),
    "prior_error_factor": InputKey(
        ErrorFactor,
        "A lognormal prior's 95th percentile over its median.",
        headers=["Prior error factor", "Prior EF"],
    ),
    "prior_shape": InputKey(Positive, "A gamma prior's shape.", headers=["Prior shape"]),
    "prior_scale": InputKey(
        Positive, "A gamma prior's scale, a rate.", unit="quantity", headers=["Prior scale"]
    ),
    "prior_a": InputKey(Positive, "A beta prior's a.", headers=["Prior a", "Prior alpha"]),
    "prior_b": InputKey(Positive, "A beta prior's b.", headers=["Prior b", "Prior beta"]),
}
"""`prior`, and the keys that spell it out in the columns of a table."""

_ANY_PRIOR = [
    ("prior",),
    ("prior_mean", "prior_error_factor"),
    ("prior_median", "prior_error_factor"),
]
_GAMMA, _BETA = ("prior_shape", "prior_scale"), ("prior_a", "prior_b")
_PLAIN_NUMBERS: Mapping[tuple[str | int, ...], str] = {
    ("prior", "error_factor"): "an error factor",
    ("prior", "gamma", 0): "a gamma prior's shape",
    ("prior", "beta", 0): "a beta prior's a",
    ("prior", "beta", 1): "a beta prior's b",
}


class PriorForm(InputForm):
    """A field record or a pass/fail record that updates a prior by Bayes' rule.

    Formula: x failures in the exposure T turn a gamma prior [k, θ] into [k + x, θ/(1 + θT)], and x
    in n trials turn a beta prior [a, b] into [a + x, b + n − x]. A lognormal prior's posterior is
    integrated numerically. The best estimate is the posterior mean.

    Assumes: the prior describes this component, and was not made from the same record. The
    interval is a credible interval, which promises no coverage.
    """

    name = "prior"
    _plain_numbers = _PLAIN_NUMBERS
    keys = {
        "failures": InputKey(Count, "How many failures were seen.", unit="count"),
        "exposure": InputKey(Positive, "The total running time.", unit="time"),
        "trials": InputKey(Trials, "How many trials were made.", unit="count"),
        "stopped_at_failure": InputKey(bool, "The posterior is the same whether or not it did."),
        **_PRIOR_KEYS,
    }
    key_sets = [
        *(
            ("failures", "exposure", *stop, *prior)
            for stop in ((), ("stopped_at_failure",))
            for prior in (*_ANY_PRIOR, _GAMMA)
        ),
        *(("failures", "trials", *prior) for prior in (*_ANY_PRIOR, _BETA)),
    ]

    def read(self, keys: Mapping[str, Any]) -> Evidence:
        """Return the posterior."""
        from fuzzyfw_plugins.priors.reading import record_of, updated

        return updated(record_of(keys), keys)


class PooledRecordsForm(InputForm):
    """The records of several sites, added up into one, with or without a prior.

    Formula: the failures are summed, and so are the exposures or the trials. Pearson's χ² test
    checks that the sites have one rate or probability.

    Assumes: one rate or probability at all sites. Where they differ, the interval is too narrow
    for any one of them.
    """

    name = "pooled-records"
    _plain_numbers = _PLAIN_NUMBERS
    keys = {
        "records": InputKey(
            Annotated[list[dict[str, Any]], Meta(min_length=1)]
            | Annotated[dict[str, dict[str, Any]], Meta(min_length=1)],
            "Field records or pass/fail records, in a list or by the name of their site.",
            unit="time",
            headers=["Site", "Plant", "Facility", "Station", "Installation", "Fleet", "Period"],
            joins_rows=True,
        ),
        **_PRIOR_KEYS,
    }
    key_sets = [("records", *prior) for prior in ((), *_ANY_PRIOR, _GAMMA, _BETA)]

    def read(self, keys: Mapping[str, Any]) -> Evidence:
        """Return the sum of the records, or the posterior that it gives."""
        from fuzzyfw_plugins.priors.pooling import pooled_record
        from fuzzyfw_plugins.priors.reading import records_of, updated

        record = pooled_record(records_of(keys["records"]))
        return updated(record, keys) if len(keys) > 1 else record
