"""The kind `learner`: a way to make a rule base from observations."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple

from fuzzyfw.core.arrays import Array
from fuzzyfw.host.method import Method


class Observations(NamedTuple):
    """The rows that a learner is given. Every value is finite, and no column is constant.

    Attributes
    ----------
    inputs : mapping of str to ndarray
        The column of each input, by its name.
    target : str
        The name of the quantity to predict.
    observed : ndarray
        The target's value in each row.
    """

    inputs: Mapping[str, Array]
    target: str
    observed: Array


class Learner(Method, ABC):
    """Makes a rule base from observations, for `fuzzyfw learn`.

    The arguments `rules` and `terms` of `learn` set the options of those names.
    """

    kind = "learner"

    @abstractmethod
    def learn(self, observations: Observations, seed: int) -> Mapping[str, Any]:
        """Return the keys of a `rules` model that predicts the target from the inputs.

        It is called for parts of the table, to measure the held-out error, and for the whole.

        Parameters
        ----------
        observations : Observations
        seed : int
            The same rows and seed must give the same keys.

        Returns
        -------
        mapping
            `variables`, `rules` and any operators, as a study writes them under `model`. An input
            without a `range` gets that of its column. A mapping under `learnt` is added to the
            study's record of how it was learnt.
        """
