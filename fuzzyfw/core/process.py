"""Settings that belong to the whole process. Threads take turns to change and restore them."""

import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

_warnings_lock = threading.RLock()
_environment_lock = threading.RLock()


@contextmanager
def ignoring_warnings(message: str = "", module: str = "") -> Iterator[None]:
    """Within a `with` block, ignore the Python warnings that match these patterns."""
    with _warnings_lock, warnings.catch_warnings():
        warnings.filterwarnings("ignore", message, module=module)
        yield


@contextmanager
def environment_default(name: str, value: str) -> Iterator[None]:
    """Within a `with` block, set an environment variable unless the user has set it."""
    with _environment_lock:
        is_ours = name not in os.environ
        os.environ.setdefault(name, value)
        try:
            yield
        finally:
            if is_ours:
                del os.environ[name]
