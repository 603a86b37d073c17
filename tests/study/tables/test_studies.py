"""Tables and oddly saved files, through the command line."""

import json
import math

import pytest


def run(cli, tmp_path, study, table):
    (tmp_path / "parts.csv").write_text(table)
    (tmp_path / "study.yaml").write_bytes(f"data: parts.csv\n{study}".encode("cp1252"))
    outcome = cli("run", tmp_path / "study.yaml", "--json")
    return json.loads(outcome.out)["runs"][0] if outcome.status == 0 else outcome


def test_a_field_record_is_a_lifetime_where_there_are_times(cli, tmp_path):
    table, model = "name,failures,exposure\nP,3,12000", "model: {kind: blocks, top: P}"
    timed = run(cli, tmp_path, f"times: [1000]\n{model}", table)
    assert timed["outputs"][0]["crisp"] == pytest.approx(math.exp(-0.25))
    assert "one unit of time" in run(cli, tmp_path, model, table)["warnings"][0]


def test_guesses_and_ignored_columns_reach_the_result(cli, tmp_path):
    study = "title: Kühler\nmodel: {kind: blocks, top: P}"
    code_page, column = run(cli, tmp_path, study, "name,value,Farbe\nP,0.9,X")["warnings"]
    assert "cp1252" in code_page
    assert "'Farbe'" in column


@pytest.mark.parametrize("wrong", [90, -0.5])
def test_an_observation_out_of_range_has_its_own_line(cli, tmp_path, wrong):
    table = f"name,sample\nP,0.9\nQ,0.5\nP,{wrong}\nP,0.8\nQ,0.6"
    assert "parts.csv:4" in run(cli, tmp_path, "model: {kind: blocks, top: P}", table).err


@pytest.mark.parametrize("table", ["name,rate,spread\nwear,0.002,10%", "name,MTTF\nwear,500"])
def test_a_column_of_rates_serves_a_markov_model(cli, tmp_path, table):
    chain = "start: up, states: {up: 1, down: 0}, transitions: [{from: up, to: down, rate: 2*wear}]"
    found = run(cli, tmp_path, f"model: {{kind: markov, {chain}}}", table)
    crisp = {output["name"]: output["crisp"] for output in found["outputs"]}
    assert crisp["mttf"] == pytest.approx(250)


def test_a_fault_that_the_host_finds_has_the_line_of_the_table(cli, tmp_path):
    outcome = run(cli, tmp_path, "model: {kind: blocks, top: Q}", "name,value\nP,0.9\nQ,90")
    assert outcome.status == 2
    assert "parts.csv:3" in outcome.err
