"""Records that update a prior, and the records of several sites pooled into one."""

from fuzzyfw.plugin import InputForm, hookimpl
from fuzzyfw_plugins.priors.forms import PooledRecordsForm, PriorForm


@hookimpl
def fuzzyfw_evidence() -> list[type[InputForm]]:
    """Return the forms of evidence that this plugin offers."""
    return [PriorForm, PooledRecordsForm]
