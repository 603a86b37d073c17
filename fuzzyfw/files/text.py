"""Reading and writing whole files."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from fuzzyfw.core.errors import InputError, Place
from fuzzyfw.core.notes import warn
from fuzzyfw.files.decoding import decode

MOST_BYTES = 100_000_000
_CHECKSUM = "user.fuzzyfw.sha256"  # an extended attribute that marks a file as our own
_WRITING_HINTS = {
    errno.ENOENT: "Make its folder first.",
    errno.EACCES: "Close it if another program has it open, or write to another folder.",
    **dict.fromkeys(
        (errno.ENOSPC, errno.EFBIG, errno.EDQUOT), "Free some space, or write to another disk."
    ),
}


def read_text(path: Path, encoding: str | None = None) -> str:
    """Read a study or a model file in any usual encoding.

    Parameters
    ----------
    path : Path
    encoding : str, optional
        By default it is worked out from the file.

    Returns
    -------
    str
        The text, with the same line ends on every system.
    """
    with reading(path) as file:
        check_size(os.fstat(file.fileno()).st_size, str(path))
        data = bytearray()
        while block := file.read(1 << 20):
            data += block
            check_size(len(data), str(path))  # a pipe has no size beforehand
    return "".join(decode([bytes(data)], str(path), encoding))


def check_size(size: int, file: str) -> None:
    """Raise an error if a file of this many bytes is too large to be read whole."""
    if size > MOST_BYTES:
        raise InputError(
            f"the file is over the size limit of {MOST_BYTES // 1_000_000} MB",
            "Split it into several files.",
            place=Place(file),
        )


@contextmanager
def reading(path: Path) -> Iterator[BinaryIO]:
    """Open a user's file for reading bytes, or raise an error that says why that fails."""
    place = Place(str(path))
    try:
        file = path.open("rb")
    except FileNotFoundError:
        raise InputError("no such file", _hint_for_missing_file(path), place=place) from None
    except (OSError, ValueError) as error:
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for an overlong name)
            raise InputError("this is a folder", "Name a file in it.", place=place) from None
        raise InputError(f"cannot read the file: {_reason(error)}", place=place) from None
    with file:
        yield file


def write_atomically(path: Path, content: str | bytes, *, backup: bool = False) -> None:
    """Write a file so that it holds either its old content or all of the new. Text is UTF-8.

    With `backup`, a file that fuzzyfw did not write, or that was edited since, is copied first.
    """
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
            path.write_bytes(data)
            return
        if backup and path.exists():
            _back_up(path, data)
        _replace(path.resolve(), data, path)
        if backup and sys.platform == "linux":
            with suppress(OSError):  # without the mark, the next write makes a needless backup
                os.setxattr(path, _CHECKSUM, _checksum(data))
    except (OSError, ValueError) as error:
        hint = _WRITING_HINTS.get(getattr(error, "errno", 0), "")
        cause = f"cannot write the file: {_reason(error)}"
        raise InputError(cause, hint, place=Place(str(path))) from None


def _back_up(path: Path, new: bytes) -> None:
    """Copy a file that is about to be replaced, unless fuzzyfw wrote it or nothing changes."""
    old = path.read_bytes()
    with suppress(OSError):
        if old == new or (
            sys.platform == "linux" and os.getxattr(path, _CHECKSUM) == _checksum(old)
        ):
            return
    names = (path.with_name(f"{path.name}.bak{number or ''}") for number in count())
    copy = next(name for name in names if not os.path.lexists(name))
    _replace(copy, old, path)
    warn(f"{path} was replaced. Its earlier content is kept as {copy}.")


def _checksum(data: bytes) -> bytes:
    from hashlib import sha256

    return sha256(data).digest()


def _replace(path: Path, data: bytes, permissions_of: Path) -> None:
    """Write the data to a temporary file beside `path`, and then rename that to `path`."""
    draft = path.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            draft.chmod(permissions_of.stat().st_mode)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _reason(error: Exception) -> str:
    """Return the system's description of an error, in lower case."""
    return str(getattr(error, "strerror", None) or error).lower()


def _hint_for_missing_file(path: Path) -> str:
    """Return a sentence that suggests a similar file name, or says that the folder is missing."""
    from difflib import get_close_matches

    try:
        beside = {entry.name.casefold(): entry for entry in path.parent.iterdir()}
    except OSError:
        return f"There is no folder '{path.parent}'."
    nearest = get_close_matches(path.name.casefold(), beside, n=1, cutoff=0.7)
    return f"Did you mean '{beside[nearest[0]]}'?" if nearest else "Check its name and folder."
