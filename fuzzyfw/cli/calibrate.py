"""`fuzzyfw calibrate`"""

from typing import Any

import click

from fuzzyfw.api.study import TRIALS
from fuzzyfw.cli.compare import carry_out, with_shared_options


@click.command()
@click.option(
    "--trials", metavar="N", type=int, default=TRIALS, help=f"How often to draw ({TRIALS:,})."
)
@click.option("--seed", metavar="N", type=int, default=0, help="Gives the same draws again (0).")
@click.option(
    "--truths",
    metavar="N",
    type=int,
    default=1,
    help="Try N truths from across the inputs' supports, and report the worst (1).",
)
@with_shared_options
def calibrate(**options: Any) -> None:
    """Tell how often each combination's support holds the truth.

    Takes the best estimates for the truth, and draws fresh evidence of the same sizes many times.
    Ends by naming the narrowest combination that keeps its promise.
    """
    carry_out("calibrate", **options)
