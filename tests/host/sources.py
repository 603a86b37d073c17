"""The text of small plugins."""


def end(name="lowest", side=0):
    """A defuzzifier that gives one end of the support."""
    return f"""
class End{side}(Defuzzifier):
    name = "{name}"
    def of_cuts(self, cuts):
        return cuts.support[{side}]
"""


def hook(answer="[End0]", name="fuzzyfw_defuzzifiers", decorator="@hookimpl"):
    return f"\n{decorator}\ndef {name}():\n    return {answer}\n"
