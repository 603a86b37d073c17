import gc
import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_configure():
    """Spare the tests the overheads that the command line spares itself."""
    from fuzzyfw.cli import tune_memory

    tune_memory()


def pytest_collection_modifyitems(items):
    """Start the slow installations first, so that they do not run last and alone."""
    items.sort(key=lambda item: item.get_closest_marker("installs") is None)


def pytest_collection_finish():
    gc.freeze()  # the tests and their modules live to the end


@pytest.fixture(scope="session")
def corpus():
    """The folder of other people's models, which the project does not ship."""
    folder = os.environ.get("FUZZYFW_CORPUS")
    if not folder:
        pytest.skip("FUZZYFW_CORPUS is not set")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def configs():
    return Path(__file__).parents[1] / "configs"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs the command line in this process, 80 columns wide."""
    from fuzzyfw.cli import main

    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.delenv("FORCE_COLOR", raising=False)

    def run(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run
