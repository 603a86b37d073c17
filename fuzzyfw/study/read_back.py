"""Checking a converted file: it is read back, and must give the same outputs as its study."""

import os
import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array, Point, as_point, floats
from fuzzyfw.core.domains import Meaning
from fuzzyfw.core.errors import FuzzyfwError, InputError, Place, listing
from fuzzyfw.core.notes import following_progress, taking_notes, warn
from fuzzyfw.files.documents import read_document
from fuzzyfw.files.text import write_atomically
from fuzzyfw.host.method import blaming, choice_of
from fuzzyfw.host.models import Format
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.definition import STUDY_SUFFIXES, Definition, read_definition

_TOLERANCE = 1e-6  # relative; the least accurate solvers give about eight digits
_MOST_SECONDS = 3.0  # of CPU time, for evaluating both models
_TRIAL_TIMES = (1.0, 1000.0)
_TRIAL_ROWS = 32
_COMPLEMENTS = {"probability", "reliability"}
_ADVICE = "Nothing was written. Write another kind of file, such as .yaml."


class _TooSlow(BaseException):
    """Ends a check that is not cheap. It is no Exception, so that no plugin is blamed for it."""


class _Answers:
    """A study's crisp outputs at its best estimates, and at trial values for inputs with none."""

    def __init__(self, analysis: Analysis, choices: Mapping[str, Any], given: Point) -> None:
        """The values that are `given` take the place of the study's own."""
        pipeline = analysis.pipeline(analysis.choose(choices))
        self.system, self._method = pipeline.system(), pipeline.method_to_blame()
        self.meaning_of, self.times = self.system.meaning_of, analysis.definition.times
        domains = self.system.parameters
        known = {x: domains[x] for x in domains if analysis.inputs.has(x) and x not in given}
        best = pipeline.quantifier().parameters(known)
        self.lacking = [name for name in domains if name not in best and name not in given]
        self.point = {name: given[name] for name in domains if name in given}
        self.point |= as_point({name: floats(x.best) for name, x in best.items()})

    def at_trial_rows(self, ranges: Mapping[str, tuple[float, float]]) -> dict[str, Array]:
        """Return a column of trial values by name. The first row has any best estimates."""
        generator, rows = np.random.default_rng(0), dict[str, Array]()
        for name, (low, high) in ranges.items():
            rows[name] = generator.uniform(low, high, (1, 1, _TRIAL_ROWS))
            rows[name][..., :1] = self.point.get(name, (low + high) / 2)
        return rows

    def outputs(self) -> dict[str, Array]:
        """Return each output at `point`."""
        with blaming(self._method), np.errstate(all="ignore"):
            return {x: floats(y) for x, y in self.system.evaluate(self._full_point()).items()}

    def limits(self, output: str) -> tuple[Array, Array]:
        """Return the least and greatest that an output may be, where the system only bounds it."""
        point = {name: np.swapaxes(x, 0, 2) for name, x in self._full_point().items()}
        with blaming(self._method), np.errstate(all="ignore"):
            lower, upper = self.system.extremes(point, point)[output][:2]
        return _points_last(lower), _points_last(upper)

    def _full_point(self) -> dict[str, Array]:
        """Return each parameter's values by name, broadcast to one shape."""
        shape = np.broadcast_shapes(*{x.shape for x in self.point.values()})
        return {name: np.broadcast_to(x, shape) for name, x in self.point.items()}


def _points_last(values: Array) -> Array:
    """Return the values with three axes, of which the first and the last are swapped."""
    return np.swapaxes(values.reshape((1,) * (3 - values.ndim) + values.shape), 0, 2)


def require_same_outputs(
    analysis: Analysis,
    content: str | bytes,
    target: Path,
    writer: Format | None,
    warnings: Collection[str],
) -> None:
    """Refuse `content` if, read back as the file `target`, it gives other outputs than the study.

    `writer` is None for a study file. An output that the file lacks altogether gets a warning,
    unless one of the writer's `warnings` names it. So does a check that cannot be made.
    """
    try:
        with taking_notes(), _time_limit(), _temporary_copy(content, target) as copy:
            if target.suffix.lower() in STUDY_SUFFIXES and _has_same_keys(copy, analysis):
                return
            lost = _check_shared_outputs(analysis, copy, target, writer)
    except _TooSlow:
        warn(f"{target} was not checked against the study, since the model takes long to solve")
    except _Difference as difference:
        raise InputError(str(difference), _ADVICE, place=Place(str(target))) from None
    except (FuzzyfwError, OSError) as error:
        cause = error.cause if isinstance(error, InputError) else error
        warn(f"{target} was not checked against the study, since {cause}")
    else:
        if lost := [name for name in lost if not any(name in x for x in warnings)]:
            warn(f"{target} does not give these outputs of the study: {listing(lost)}")


class _Difference(Exception):
    """The file does not mean what the study does."""


@contextmanager
def _time_limit() -> Iterator[None]:
    """Raise _TooSlow when long work reports its progress after the time is up."""
    deadline = time.process_time() + _MOST_SECONDS

    def listen(task: str, done: float, total: float | None) -> None:
        """Raise _TooSlow if unfinished work reports its progress after the deadline."""
        if done != total and time.process_time() > deadline:
            raise _TooSlow

    with following_progress(listen):
        yield


@contextmanager
def _temporary_copy(content: str | bytes, target: Path) -> Iterator[Path]:
    """Within a `with` block, yield a temporary file with the content and the target's name."""
    with TemporaryDirectory() as folder:
        write_atomically(Path(folder, target.name), content)
        yield Path(folder, target.name)


def _has_same_keys(copy: Path, analysis: Analysis) -> bool:
    """Return whether a study file holds the very keys of the study, and so needs no evaluation."""
    return read_document(copy).data == analysis.definition.document.data


def _check_shared_outputs(
    analysis: Analysis, copy: Path, target: Path, writer: Format | None
) -> list[str]:
    """Return the names of outputs that the copy lacks. Raise _Difference if another differs."""
    choices: dict[str, Any] = {}
    if writer is not None:  # a model file does not hold the evaluator
        choices["evaluator"] = analysis.system.defaults.get("evaluator", "exact")
    untimed = not analysis.definition.times and any(analysis.inputs.components.values())
    if untimed:
        analysis = Analysis(replace(analysis.definition, times=_TRIAL_TIMES))
    ours = _Answers(analysis, choices, {})
    in_words = analysis.system.linguistic_model()
    variables = in_words.variables if in_words else {}
    ranges = {x: variables[x].range for x in ours.system.parameters if x in variables}
    ranges |= {name: (0.01, 0.3) for name in ours.lacking if name not in ranges}
    rows = ours.at_trial_rows(ranges)
    rows = rows if in_words else {name: x[..., 1:2] for name, x in rows.items()}
    ours.point |= rows
    expected = ours.outputs()
    try:
        definition = _read_copy(analysis, copy, target, writer)
        definition = replace(definition, times=_TRIAL_TIMES) if untimed else definition
        theirs = _Answers(Analysis(definition), choices, rows)
        if theirs.lacking and rows:
            raise FuzzyfwError("the inputs without a value have other names in it")
        if theirs.lacking:
            raise _Difference(f"the file would have no value for {listing(theirs.lacking)}")
        found = theirs.outputs()
    except InputError as error:
        raise _Difference(f"the file could not be read back and run: {error.cause}") from None
    return _lost_outputs(ours, expected, theirs, found)


def _read_copy(analysis: Analysis, copy: Path, target: Path, writer: Format | None) -> Definition:
    """Return the study that the copy gives, with what a model file needs from the original."""
    original = analysis.definition
    if writer is None:  # paths in it lead from the folder where it will be
        read = read_definition([copy], original.registry)
        return replace(read, path=Path(os.path.realpath(target.parent), target.name))
    study: dict[str, Any] = {"model": {"file": str(copy), "format": choice_of(writer)}}
    if original.times:
        study["times"] = list(original.times)
    if (in_words := analysis.system.linguistic_model()) and in_words.observed:
        study["inputs"] = dict(in_words.observed)
    return read_definition([study], original.registry)


def _lost_outputs(
    ours: _Answers, expected: Mapping[str, Array], theirs: _Answers, found: Mapping[str, Array]
) -> list[str]:
    """Return the outputs with no counterpart, and raise _Difference for one that has a wrong one.

    A format may rename an output, or hold its complement. So if no output has the same name, each
    remaining one of the same kind is a candidate.
    """
    spare = [name for name in found if name not in expected]

    def candidates(name: str) -> dict[str, Array]:
        """Return by name the file's outputs that may still stand for this one of the study."""
        if name in found:
            return {name: found[name]}
        return _outputs_with_meaning(ours.meaning_of(name), theirs, {x: found[x] for x in spare})

    # All matches are made first, so that an output which the file lacks, such as an average, is
    # not compared with the counterpart of a later one.
    unmatched, lost = {}, []
    for name, values in expected.items():
        as_ours = candidates(name)
        same = (x for x, y in as_ours.items() if not _differs(values, y, y is not found[x]).any())
        if (match := next(same, None)) is None:
            unmatched[name] = values
        elif match in spare:
            spare.remove(match)
    for name, values in unmatched.items():
        if not (as_ours := candidates(name)):
            lost.append(name)
        elif not any(_bounds_overlap(ours, name, theirs, x) for x in as_ours):
            raise _Difference(
                _describe_difference(name, values, next(iter(as_ours.values())), ours)
            )
    if len(lost) == len(expected):
        raise _Difference(f"the file would give none of the outputs {listing(lost)}")
    return lost


def _outputs_with_meaning(meaning: Meaning, theirs: _Answers, found: Point) -> dict[str, Array]:
    """Return by name the values of each output that can be read with this meaning.

    An output with the opposite meaning is given as 1 minus its values.
    """
    meanings = {name: theirs.meaning_of(name) for name in found}
    return {
        name: found[name] if other == meaning else 1 - found[name]
        for name, other in meanings.items()
        if other == meaning or {other, meaning} == _COMPLEMENTS
    }


def _differs(ours: Array, theirs: Array, complemented: bool = False) -> NDArray[np.bool_]:
    """Return where two outputs differ by more than their rounding."""
    largest = np.abs(ours[np.isfinite(ours)]).max(initial=0.0) if ours.shape[-1:] > (1,) else 0.0
    floor = 1e-14 if complemented else 1e-9 * largest + 1e-25
    return ~np.isclose(theirs, ours, rtol=_TOLERANCE, atol=floor, equal_nan=True)


def _bounds_overlap(ours: _Answers, name: str, theirs: _Answers, other: str) -> bool:
    """Return whether an output is only bounded, as past a node limit, and both sides can agree."""
    (low, high), (their_low, their_high) = ours.limits(name), theirs.limits(other)
    if ours.meaning_of(name) != theirs.meaning_of(other):
        their_low, their_high = 1 - their_high, 1 - their_low
    only_bounded = np.any(low < high) or np.any(their_low < their_high)
    return bool(only_bounded and np.all((low <= their_high) & (their_low <= high)))


def _describe_difference(name: str, expected: Array, found: Array, ours: _Answers) -> str:
    """Return a sentence that gives the first value at which an output differs."""
    expected, found = np.broadcast_arrays(*(np.array(x, ndmin=3) for x in (expected, found)))
    index = tuple(np.argwhere(_differs(expected, found))[0])
    where = [f"time {ours.times[index[1]]:g}"] if name in ours.system.timed and ours.times else []
    where += [f"{key} = {x[0, 0, index[2]]:g}" for key, x in ours.point.items() if x.size > 1]
    at = f" at {listing(where)}" if where else ""
    return (
        f"the file would change the answer: '{name}'{at} is {expected[index]:.8g} in the study, "
        f"but {found[index]:.8g} when the file is read back"
    )
