"""The standard operators as norms. Their formulas are those of `RuleBase.norm`."""

from fuzzyfw.plugin import Array, Norm, option


def standard(name: str, a: Array, b: Array) -> Array:
    """Return the standard t-norm or s-norm of this name, for the grades `a` and `b`."""
    from fuzzyfw.rules import RuleBase

    return RuleBase.norm(name)(a, b)


class Minimum(Norm):
    """The smaller grade: the greatest t-norm.

    Formula: min(a, b).
    """

    name = "min"

    def t_norm(self, a: Array, b: Array) -> Array:
        return standard("min", a, b)


class Product(Norm):
    """The product of the grades, a t-norm.

    Formula: a·b.
    """

    name = "product"

    def t_norm(self, a: Array, b: Array) -> Array:
        return standard("product", a, b)


class BoundedDifference(Norm):
    """Łukasiewicz's t-norm.

    Formula: max(0, a + b − 1).
    """

    name = "bounded-difference"

    def t_norm(self, a: Array, b: Array) -> Array:
        return standard("bounded-difference", a, b)


class DrasticProduct(Norm):
    """The least t-norm.

    Formula: min(a, b) if one grade is 1, and else 0.
    """

    name = "drastic-product"

    def t_norm(self, a: Array, b: Array) -> Array:
        return standard("drastic-product", a, b)


class EinsteinProduct(Norm):
    """The t-norm `hamacher` with a gamma of 2.

    Formula: a·b ÷ (1 + (1 − a)(1 − b)).
    """

    name = "einstein-product"

    def t_norm(self, a: Array, b: Array) -> Array:
        return standard("einstein-product", a, b)


class HamacherProduct(Norm):
    """The t-norm `hamacher` with a gamma of 0.

    Formula: a·b ÷ (a + b − a·b), and 0 if both are 0.
    """

    name = "hamacher-product"

    def t_norm(self, a: Array, b: Array) -> Array:
        return standard("hamacher-product", a, b)


class NilpotentMinimum(Norm):
    """A t-norm that is the minimum for high grades and 0 for low ones.

    Formula: min(a, b) if a + b > 1, and else 0.
    """

    name = "nilpotent-min"

    def t_norm(self, a: Array, b: Array) -> Array:
        return standard("nilpotent-min", a, b)


class Maximum(Norm):
    """The larger grade: the least s-norm.

    Formula: max(a, b).
    """

    name = "max"

    def s_norm(self, a: Array, b: Array) -> Array:
        return standard("max", a, b)


class ProbabilisticSum(Norm):
    """The s-norm that is dual to the product.

    Formula: a + b − a·b.
    """

    name = "probabilistic-sum"

    def s_norm(self, a: Array, b: Array) -> Array:
        return standard("probabilistic-sum", a, b)


class BoundedSum(Norm):
    """Łukasiewicz's s-norm.

    Formula: min(1, a + b).
    """

    name = "bounded-sum"

    def s_norm(self, a: Array, b: Array) -> Array:
        return standard("bounded-sum", a, b)


class DrasticSum(Norm):
    """The greatest s-norm.

    Formula: max(a, b) if one grade is 0, and else 1.
    """

    name = "drastic-sum"

    def s_norm(self, a: Array, b: Array) -> Array:
        return standard("drastic-sum", a, b)


class EinsteinSum(Norm):
    """The s-norm `hamacher` with a gamma of 2.

    Formula: (a + b) ÷ (1 + a·b).
    """

    name = "einstein-sum"

    def s_norm(self, a: Array, b: Array) -> Array:
        return standard("einstein-sum", a, b)


class HamacherSum(Norm):
    """The s-norm `hamacher` with a gamma of 0.

    Formula: (a + b − 2a·b) ÷ (1 − a·b), and 1 if both are 1.
    """

    name = "hamacher-sum"

    def s_norm(self, a: Array, b: Array) -> Array:
        return standard("hamacher-sum", a, b)


class NilpotentMaximum(Norm):
    """An s-norm that is the maximum for low grades and 1 for high ones.

    Formula: max(a, b) if a + b < 1, and else 1.
    """

    name = "nilpotent-max"

    def s_norm(self, a: Array, b: Array) -> Array:
        return standard("nilpotent-max", a, b)


class Sum(Norm):
    """The plain sum. It stands in place of an s-norm, though it may pass 1.

    Formula: a + b.
    """

    name = "sum"

    def s_norm(self, a: Array, b: Array) -> Array:
        return standard("sum", a, b)


class _Compensating(Norm):
    """The option of the conjunctions in which a high grade makes up for a low one."""

    gamma: float | None = option(None, "The compensation; by default the model's.", ge=0, le=1)

    def _blend(self, name: str, grades: Array, gamma: float) -> Array:
        """Return the standard compensating `and` of this name, with this norm's own gamma first."""
        from fuzzyfw.rules import RuleBase

        return RuleBase.norm(name)(grades, gamma if self.gamma is None else self.gamma)


class MinMaxBlend(_Compensating):
    """A conjunction between the smallest and the largest grade.

    Formula: (1 − γ)·min + γ·max, over all the grades of one `and`.
    """

    name = "compensatory"

    def compensating_and(self, grades: Array, gamma: float) -> Array:
        return self._blend("compensatory", grades, gamma)


class GammaProduct(_Compensating):
    """A conjunction between the product and the probabilistic sum.

    Formula: (Πμ)^(1 − γ)·(1 − Π(1 − μ))^γ, over all the grades μ of one `and`.
    """

    name = "gamma-product"

    def compensating_and(self, grades: Array, gamma: float) -> Array:
        return self._blend("gamma-product", grades, gamma)


T_NORMS: list[type[Norm]] = [
    Minimum,
    Product,
    BoundedDifference,
    DrasticProduct,
    EinsteinProduct,
    HamacherProduct,
    NilpotentMinimum,
]
S_NORMS: list[type[Norm]] = [
    Maximum,
    ProbabilisticSum,
    BoundedSum,
    DrasticSum,
    EinsteinSum,
    HamacherSum,
    NilpotentMaximum,
    Sum,
]
