"""Learning a rule base from observations."""

from typing import Any

from fuzzyfw.plugin import Learner, Observations, hookimpl, option


class Anfis(Learner):
    """A first-order Sugeno rule base with Gaussian terms, placed by clustering and then tuned.

    Formula: y = Σ wᵣ·(aᵣ·x + bᵣ) ÷ Σ wᵣ, where wᵣ is the product of rule r's Gaussian grades.
    Ridge regression gives aᵣ and bᵣ, shrunk towards one straight line for all rows, while L-BFGS
    moves the terms. Validation rows choose the shrinkage, the number of rules and when to stop.

    Assumes: the target is a smooth function of the inputs plus noise, and rows are independent.
    """

    name = "anfis"
    rules: int | None = option(
        None, "The number of rules. By default validation rows choose it, up to 32.", ge=1, le=200
    )

    def learn(self, observations: Observations, seed: int) -> dict[str, Any]:
        """Return the keys of a Sugeno rule base with a linear conclusion for each rule."""
        from fuzzyfw_plugins.learning.anfis import learn_anfis

        return learn_anfis(observations, self.rules, seed)


class WangMendel(Learner):
    """Rules wholly in words: one for each combination of terms that the observations fall in.

    Formula: each variable gets evenly spaced terms. A row belongs to the terms in which its inputs
    have the highest grades. Their rule concludes the word nearest to the mean of its rows' targets,
    weighted by the rows' grades. The answer is the mean of the words' values, weighted by strength.

    Assumes: there are few inputs, since the combinations of terms multiply with each.
    """

    name = "wang-mendel"
    terms: int | None = option(
        None, "The terms of each variable. By default validation rows choose.", ge=2, le=50
    )
    rules: int = option(1000, "The most rules to keep: those with the most rows.", ge=1)

    def learn(self, observations: Observations, seed: int) -> dict[str, Any]:
        """Return the keys of a rule base whose conditions and conclusions are words."""
        from fuzzyfw_plugins.learning.wang_mendel import learn_wang_mendel

        return learn_wang_mendel(observations, self.terms, self.rules, seed)


@hookimpl
def fuzzyfw_learners() -> list[type[Learner]]:
    """Return the built-in learners."""
    return [Anfis, WangMendel]
