"""Long work, done a piece at a time so that memory stays bounded."""

from collections.abc import Iterator

from fuzzyfw.core.notes import progress


def chunks(count: int, at_once: int, task: str | None = None) -> Iterator[slice]:
    """Yield consecutive slices that cover `range(count)`.

    Parameters
    ----------
    count : int
    at_once : int
        The length of each slice but the last. Less than 1 counts as 1.
    task : str, optional
        The title of a progress bar, if there is to be one.
    """
    at_once = max(1, at_once)
    for start in range(0, count, at_once):
        yield slice(start, start + at_once)
        if task:
            progress(task, min(start + at_once, count), count)
