"""A lifetime whose parameters were estimated together, and so must be varied together."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.errors import NotApplicable
from fuzzyfw.core.evidence import Evidence, Side


@dataclass(frozen=True, eq=False)
class ProbabilityPlot:
    """Data and a fit, on the probability paper that makes the fit a straight line.

    Attributes
    ----------
    paper : str
        The paper's name, such as "Weibull".
    height : callable
        Gives the height on that paper of each share that has failed.
    ages, shares : array
        The points that stand for the data.
    times : array
    curves : three arrays
        The lower limit, the best fit and the upper limit of the share failed at the `times`.
    caption : str
    """

    paper: str
    height: Callable[[Array], Array]
    ages: Array
    shares: Array
    times: Array
    curves: tuple[Array, Array, Array]
    caption: str


class FitSummary(NamedTuple):
    """What `fuzzyfw fit` and a report show of a fit.

    Attributes
    ----------
    log_likelihood : float
    estimated : int
        How many parameters were estimated.
    size : int
        How many observations there were.
    figures : mapping of str to Evidence
        The parameters, and any other quantity to show with its limits.
    plot : ProbabilityPlot
    """

    log_likelihood: float
    estimated: int
    size: int
    figures: Mapping[str, Evidence]
    plot: ProbabilityPlot


class Fit(ABC):
    """A lifetime that was fitted to data. An `InputForm` that has `under` returns one.

    Attributes
    ----------
    lifetime : str
        The name of the installed lifetime whose parameters it gives.
    """

    lifetime: str

    @property
    @abstractmethod
    def best(self) -> Mapping[str, float]:
        """Return the best estimate of each of the lifetime's parameters."""

    @abstractmethod
    def marginal(self, parameter: str) -> Evidence:
        """Return the evidence about one parameter alone."""

    @abstractmethod
    def draw(self, first: Array, second: Array, side: Side) -> Mapping[str, Array]:
        """Return joint draws of the parameters, given two arrays of standard normal scores.

        A higher `second` must make the component fail sooner. The side "upper" is the
        pessimistic one, as for the rate of a field record.
        """

    @abstractmethod
    def band(self, time: Array, position: Array, age: float = 0.0) -> tuple[Array, Array]:
        """Return the probabilities of being failed and of working, on a curve of the band.

        The `position` 0 is the best fit. At 1 + s the probability of failure is, at each time, its
        upper confidence limit for the normal score s, and at −1 − s its lower limit. It must rise
        with the position. The component is known to work at `age`, from which `time` counts.
        """

    @abstractmethod
    def summary(self, tails: tuple[float, float]) -> FitSummary:
        """Return the fit's figures, and its plot with the band that leaves out these tails."""

    def simulate(self, truth: Mapping[str, float], generator: "np.random.Generator") -> "Fit":
        """Return the fit to fresh data, gathered as these were, if the parameters were `truth`."""
        cause = f"the fit {type(self).__name__} cannot be simulated"
        raise NotApplicable(cause, "Its plugin must define `simulate` for `calibrate` to work.")
