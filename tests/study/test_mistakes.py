"""Each slip gets status 2 and one line with the file, the line, the cause and the hint."""

import pytest

GOOD = """\
title: Loop
inputs:
  pump: {n: 10, mean: 0.8, sd: 0.02}
  valve: {triangular: [0.9, 0.95, 0.98]}
model:
  kind: blocks
  top: series(pump, rest)
  subsystems:
    rest: parallel(valve, pump)
methods:
  shape: pentagon
"""


@pytest.mark.parametrize(
    ("good", "bad", "line", "words"),
    [
        ("title:", "titel:", 1, ["'titel'", "'title'"]),
        ("title: Loop", "format: 2", 1, ["format 1, not 2", "Upgrade"]),
        ("title: Loop", "times: [-1]", 1, ["times[0]", "at least 0"]),
        ("title: Loop", "times: {from: 0, to: 1e9, step: 1}", 1, ["limit"]),
        ("title: Loop", "times: {from: 0, to: 9, stp: 1}", 1, ["'stp'", "'step'"]),
        ("mean:", "meen:", 3, ["inputs.pump.meen", "'mean'"]),
        (", sd: 0.02", "", 3, ["{n, mean, sd}"]),
        ("n: 10", "n: 1", 3, ["pump", "a sample of 1"]),
        ("n: 10", "n: 2.5", 3, ["a whole number, not 2.5"]),
        ("0.02", "-0.02", 3, ["pump.sd", "at least 0"]),
        ("0.8,", "80,", 3, ["pump", "between 0 and 1", "80%"]),
        ("0.02", "0.02, estimator: wilson", 3, ["wilson", "does not take"]),
        ("{n: 10, mean: 0.8, sd: 0.02}", "{successes: 11, trials: 10}", 3, ["11 successes"]),
        ("{n: 10, mean: 0.8, sd: 0.02}", "{samples: [0.9, 1.2, 0.3]}", 3, ["1.2"]),
        ("{n: 10, mean: 0.8, sd: 0.02}", "{rate: 0.001}", 3, ["pump", "times"]),
        ("{n: 10, mean: 0.8, sd: 0.02}", "[0.7, 0.8, 0.9]", 3, ["not an input", "triangular"]),
        ("{n: 10, mean: 0.8, sd: 0.02}", "vlave", 3, ["'vlave'", "'valve'"]),
        ("{n: 10, mean: 0.8, sd: 0.02}", "pump", 3, ["circle"]),
        ("{n: 10, mean: 0.8, sd: 0.02}", "{estimates: [pump, 0.5]}", 3, ["circle"]),
        ("{n: 10, mean: 0.8, sd: 0.02}", ".nan", 3, ["pump"]),
        ("triangular", "triangle", 4, ["'triangle'", "'triangular'"]),
        ("0.9, 0.95", "0.95, 0.9", 4, ["valve", "out of order", "0.95"]),
        ("0.98", "1.02783", 4, ["valve", "1.02783"]),
        (", 0.98", "", 4, ["3 points, not 2"]),
        ("blocks", "block", 6, ["'block'", "'blocks'"]),
        ("  kind: blocks\n", "", 5, ["kind", "fault-tree"]),
        ("series", "seris", 7, ["'seris'", "'series'"]),
        ("series(", "at_least(3, ", 7, ["from 1 to 2"]),
        ("subsystems", "gates", 8, ["'gates'", "subsystems"]),
        ("(valve,", "(vlave,", 9, ["'vlave'", "'valve'"]),
        ("valve, pump)", "valve, more)\n    more: series(rest)", 10, ["circle", "rest -> more"]),
        ("shape:", "shap:", 11, ["'shap'", "'shape'"]),
        ("pentagon", "pentagn", 11, ["'pentagn'", "'pentagon'"]),
        ("pentagon", "{name: pentagon, sholder: 1}", 11, ["'sholder'", "'shoulder'"]),
        ("pentagon", "{name: pentagon, shoulder: 1}", 11, ["shoulder", "below 1"]),
        ("pentagon", "[pentagon, vague]", 11, ["compare"]),
        ("shape: pentagon", "confidence: 95", 11, ["95%"]),
        ("shape: pentagon", "tails: [0.6, 0.5]", 11, ["sum"]),
        ("shape: pentagon", "levels: 0", 11, ["at least 2"]),
        ("shape: pentagon", "evaluator: markov", 11, ["does not apply"]),
        ("shape: pentagon", "inference: mamdani", 11, ["does not apply"]),
    ],
)
@pytest.mark.parametrize("command", ["run", "check"])
def test_a_slip(cli, tmp_path, command, good, bad, line, words):
    file = tmp_path / "loop.yaml"
    file.write_text(GOOD.replace(good, bad, 1))
    status, out, err = cli(command, file)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith(f"error: {file}:{line}: ")
    assert [word for word in words if word not in err] == []


def test_a_missing_file_suggests_its_neighbour(cli, tmp_path):
    (tmp_path / "loop.yaml").write_text(GOOD)
    status, _, err = cli("run", tmp_path / "lop.yaml")
    assert status == 2
    assert "no such file" in err
    assert "loop.yaml" in err
