"""Names that other tools accept."""

import re
from collections.abc import Callable

from fuzzyfw_plugins.rule_formats import formulas

_IN_RULES = "if is and or then with not very somewhat extremely seldom any"
_IN_FCL = (
    "accu act default defuzzify enabled fuzzify function_block lock method option options range "
    "rule ruleblock term var var_input var_output"
)
_IN_JFUZZYLOGIC = (
    "abs asum bdif bsum coa cog cogf cogs cos cosine dmax dmin dsigm einstein exp function gauss "
    "gauss2 gbell hamacher lm ln log max min mm nc nipmax nipmin nsum probor prod real rm sigm sin "
    "singletons sum tan trape trian"
)


def _identifiers(reserved: str, start: str = "") -> Callable[[str], str]:
    """Return a function that makes a name an identifier which is none of the `reserved` words."""
    taken = frozenset(reserved.split())

    def identifier(name: str) -> str:
        name = re.sub(r"\W+", "_", name) or "unnamed"
        if (
            re.match(r"(?i)end_(?:var|\w*fuzzify|\w*block|options?)$", name)
            or name.lower() in taken
        ):
            return f"{name}_"
        return name if re.match(start, name) else f"n{name}"

    return identifier


# fuzzylite takes the name of a function for that function, even in a rule.
_IN_FUZZYLITE = " ".join([_IN_RULES, "min max", *formulas.FUZZYLITE.values()])

for_fll = _identifiers(_IN_FUZZYLITE)
for_fcl = _identifiers(f"{_IN_FUZZYLITE} {_IN_FCL}")
for_jfuzzylogic = _identifiers(f"{_IN_RULES} {_IN_FCL} {_IN_JFUZZYLOGIC}", start=r"[^\W\d_]")


def for_fis(name: str) -> str:
    """Return a name without the signs at which some reader cuts a line. Spaces are allowed."""
    return re.sub(r"['\"=:,#%\[\]]|//|[^\S ]|[\0-\x1f]", "_", name.strip()) or "unnamed"
