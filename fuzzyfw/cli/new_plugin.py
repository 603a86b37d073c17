"""`fuzzyfw new-plugin`"""

import os
import shlex
from pathlib import Path

import click

from fuzzyfw.cli import console
from fuzzyfw.cli.options import PATH
from fuzzyfw.host.kinds import KINDS
from fuzzyfw.host.registry import Registry


@click.command("new-plugin")
@click.argument("name")
@click.option("--kind", metavar="KIND", required=True, help=f"One of: {', '.join(KINDS)}.")
@click.option(
    "--into",
    metavar="FOLDER",
    type=PATH,
    help="The folder for pyproject.toml and the rest; by default fuzzyfw-NAME.",
)
def new_plugin(name: str, kind: str, into: Path | None) -> None:
    """Start a plugin of your own. The package has a working method, its tests and a study."""
    from fuzzyfw import scaffold

    package = scaffold.draft(name, kind, Registry())
    folder = into or Path(package.package)
    scaffold.write(package, folder)
    quoted = f'"{folder}"' if os.name == "nt" else shlex.quote(str(folder))
    steps = [f"cd {quoted}", 'pip install --editable ".[test]"', "pytest", "fuzzyfw run study.yaml"]
    console.write(
        f"Wrote the {kind} '{name}' to {folder}. Next, in the environment that has fuzzyfw:\n\n"
        + "".join(f"    {step}\n" for step in steps)
        + f"\nThen make the method your own in {package.module}.py.\n"
    )
    if package.choice != name:
        console.warn(
            [
                f"another {kind} is called '{name}'. Once this one is installed, studies must "
                f"name the package too, as in '{package.choice}'"
            ]
        )
