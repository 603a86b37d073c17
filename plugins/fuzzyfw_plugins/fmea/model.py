"""The model `fmea`: its keys, and the system that it builds from them."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

import msgspec
import numpy as np
from msgspec import Meta

from fuzzyfw.plugin import (
    REQUIRED,
    Context,
    Document,
    InputError,
    Model,
    Sheet,
    System,
    Table,
    inside,
    listing,
    option,
    parse_number,
    warn,
)

_ROWS_FOR_A_TREND = 1000


class Ratings(msgspec.Struct, forbid_unknown_fields=True):
    severity: Any
    occurrence: Any
    detection: Any = None


class RatingsAfterAction(msgspec.Struct, forbid_unknown_fields=True):
    """A rating that is left out has not changed."""

    severity: Annotated[float, Meta(ge=0)] | None = None
    occurrence: Annotated[float, Meta(ge=0)] | None = None
    detection: Annotated[float, Meta(ge=0)] | None = None


class Mode(Ratings, forbid_unknown_fields=True):
    after: RatingsAfterAction | None = None


class RuleBaseFile(msgspec.Struct, forbid_unknown_fields=True):
    study: str


class Fmea(Model):
    """Failure modes, ranked by a risk that follows from their severity, occurrence and detection.

    Formula: the risk priority number S × O × D; or the weighted geometric mean, in which each
    rating's power is its share of the weights; or what a rule base concludes from the ratings.
    A risk register has no detection, and its risk follows from the other two.

    Assumes: a higher rating is worse, and the ratings are independent.
    """

    name = "fmea"
    modes: dict[str | int, Mode] = option(
        REQUIRED, "Each mode's ratings: numbers, words, lists of words, or any input."
    )
    risk: Literal["product", "geometric-mean", "rules"] | None = option(
        None, "By default `rules` or `geometric-mean` if their key is given, and else `product`."
    )
    weights: Ratings | None = option(None, "Of the ratings in the geometric mean; any inputs.")
    rules: RuleBaseFile | None = option(None, "`{study: file}`: a study or a rule file.")
    experts: list[Any] | None = option(None, "The weight of each expert in a list of words.")

    @classmethod
    def recognises_sheet(cls, headers: Sequence[str]) -> bool:
        from fuzzyfw_plugins.fmea.headers import is_fmea

        return is_fmea(headers)

    @classmethod
    def read_sheet(cls, sheet: Sheet) -> Document:
        from fuzzyfw_plugins.fmea.sheet import FmeaSheetReader

        return FmeaSheetReader(sheet).document()

    @classmethod
    def write_sheets(cls, study: Mapping[str, Any]) -> Sequence[Table]:
        from fuzzyfw_plugins.fmea.sheet import as_sheet

        return as_sheet(study["model"]["modes"])

    def build(self, context: Context) -> System:
        from fuzzyfw_plugins.fmea.modes import FailureModes

        if not self.modes:
            raise InputError("there is no failure mode", "Add one.", at=("modes",))
        rated = self._ratings_given()
        risk, ratings, shared = self._risk(context, rated)
        modes = {
            str(mode): {
                rating: context.parameter(
                    self._as_input(getattr(written, rating), context),
                    f"{mode}.{rating}",
                    at=("modes", mode, rating),
                )
                for rating in rated
            }
            for mode, written in self.modes.items()
        }
        after = {
            str(mode): {x: new for x in rated if (new := getattr(written.after, x)) is not None}
            for mode, written in self.modes.items()
            if written.after
        }
        return FailureModes(modes, risk, ratings, shared, after)

    def _ratings_given(self) -> Sequence[str]:
        """Return the names of the ratings. Risks of two ratings and of three do not compare."""
        from fuzzyfw_plugins.fmea.headers import RATINGS

        lacking = [mode for mode, written in self.modes.items() if written.detection is None]
        after = (mode.after for mode in self.modes.values() if mode.after)
        if len(lacking) == len(self.modes) and all(x.detection is None for x in after):
            return RATINGS[:2]
        if lacking:
            hint = "Give every mode a detection, or none."
            raise InputError("this mode has no detection", hint, at=("modes", lacking[0]))
        return RATINGS

    def _as_input(self, written: Any, context: Context) -> Any:
        """Return a rating as an input. A word, or a list of words, is short for `opinions`."""

        def is_word(item: Any) -> bool:
            is_text = isinstance(item, str) and parse_number(item) is None
            return is_text and item not in context.inputs

        if is_word(written):
            return {"opinions": [written]}
        if isinstance(written, list) and written and all(map(is_word, written)):
            written = {"opinions": written}
        several = isinstance(written, dict) and (
            written.get("opinions") or written.get("estimates")
        )
        if self.experts and isinstance(several, list) and len(several) > 1:
            return {"weights": self.experts} | written
        return written

    def _risk(
        self, context: Context, rated: Sequence[str]
    ) -> tuple[System, dict[str, str], dict[str, str]]:
        """Return the risk of one mode, the rating for each parameter, and its other inputs."""
        from fuzzyfw_plugins.fmea.risks import GeometricMean, Product

        given: dict[Any, Any] = {"rules": self.rules, "geometric-mean": self.weights}
        chosen = self.risk or next((key for key in given if given[key]), "product")
        if self.risk is None and self.rules and self.weights:
            warn("the rule base gives the risk, so `weights` play no part")
        plain = {rating: rating for rating in rated}
        if chosen == "product":
            return Product(rated), plain, {}
        if chosen == "rules":
            return *self._rule_base(context, rated), {}
        mean, weights = GeometricMean(rated), self.weights or Ratings(*[1] * len(rated))
        if (weights.detection is None) == ("detection" in rated):
            cause = "there must be one weight for each rating of the modes"
            raise InputError(cause, f"Give those of {listing(rated)}.", at=("weights",))
        shared = {
            name: context.parameter(
                self._as_input(getattr(weights, rating), context), name, at=("weights", rating)
            )
            for rating, name in mean.weights.items()
        }
        return mean, plain, shared

    def _rule_base(self, context: Context, rated: Sequence[str]) -> tuple[System, dict[str, str]]:
        from fuzzyfw_plugins.fmea.headers import RATINGS, rating_named

        if self.rules is None:
            raise InputError("there is no rule base", "Add `rules: {study: FILE}`.", at=("risk",))
        with inside("rules"):
            system = context.system_of(self.rules.study)
            ratings = {name: rating_named(name) for name in system.parameters}
            if others := [name for name, rating in ratings.items() if rating not in rated]:
                cause = f"{self.rules.study} needs {listing(others)}, which a mode does not have"
                raise InputError(cause, f"Call its inputs {listing(RATINGS)}, or S, O and D.")
            if unread := [rating for rating in rated if rating not in ratings.values()]:
                warn(f"{self.rules.study} does not read {listing(unread)}")
            try:
                _warn_of_falling_risk(system, self.rules.study)
            except InputError as error:  # the modes' own ratings may still have an answer
                warn(f"{self.rules.study} was not tested for a risk that falls: {error.cause}")
        return system, {name: rating for name, rating in ratings.items() if rating}


def _warn_of_falling_risk(system: System, file: str) -> None:
    """Warn if a rule base gives a lower risk for a worse rating, on a coarse grid."""
    from fuzzyfw.rules import trend_breaches

    model = system.linguistic_model()
    if model is None or not system.parameters or system.parameters.keys() - model.variables.keys():
        return
    ratings = {name: model.variables[name] for name in system.parameters}
    risk = next(iter(system.evaluate({x: np.array([y.range[0]]) for x, y in ratings.items()})))
    trends = {risk: dict.fromkeys(ratings, "rising")}
    for breach in trend_breaches(system.evaluate, ratings, trends, _ROWS_FOR_A_TREND):
        warn(f"{file} can rank a worse failure mode below a milder one: {breach}")
