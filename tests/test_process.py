"""fuzzyfw loses no file, and leaves the process that hosts it as it found it."""

import os
import random
import shutil
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

import fuzzyfw
from fuzzyfw.core.notes import following_progress
from fuzzyfw.plugin import Defuzzifier, hookimpl
from fuzzyfw.reliability.diagram import race

linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limits and signals")


def limit_on_files(size):
    """Code that limits each file's size. Python would save bytecode cut short, for good."""
    limit = f"resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))"
    return f"import resource, sys; sys.dont_write_bytecode = True; {limit}"


def tangled_tree(events, reach):
    """Each event fails the top together with two others, at most `reach` places away."""
    near = random.Random(1).choices
    sets = [{k, *((k + x) % events for x in near(range(reach), k=2))} for k in range(events)]
    top = ", ".join("and(" + ", ".join(f"e{k}" for k in each) + ")" for each in sets)
    inputs = {f"e{k}": 0.01 for k in range(events)}
    return {"inputs": inputs, "model": {"kind": "fault-tree", "top": f"or({top})"}}


def run_after(setting, study):
    """The exit status and the error message of a run in a process with a limit."""
    code = f"""
import fuzzyfw, oxidd, resource, signal
study = fuzzyfw.load({study})
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
{setting}
try:
    study.run()
except fuzzyfw.FuzzyfwError as error:
    print(error)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    return done.returncode, done.stdout


def test_threads_get_the_same_answers_and_leave_the_process_as_it_was(configs):
    import matplotlib

    def state():
        style = {key: matplotlib.rcParams[key] for key in matplotlib.rcParams if key != "backend"}
        return sys.stdout, dict(os.environ), style, sys.getrecursionlimit(), threading.stack_size()

    def work(source):
        study = fuzzyfw.load(source) if source else shared
        result = study.run()
        result.plot()
        return result.output().value

    shared = fuzzyfw.load(configs / "lifetimes.yaml")
    sources = [None, None, configs / "lata.yaml", tangled_tree(160, 6), tangled_tree(170, 6)]
    before = state()
    with ThreadPoolExecutor(len(sources)) as pool:
        together = list(pool.map(work, sources))
    assert state() == before
    assert together == list(map(work, sources))


def test_convert_with_its_target_forgotten_loses_no_model(cli, configs, tmp_path):
    shutil.copy(configs / "plant.xml", tmp_path / "a.xml")
    (tmp_path / "b.xml").write_text("a week's work")
    outcome = cli("convert", tmp_path / "a.xml", tmp_path / "b.xml")
    assert "b.xml.bak" in outcome.err
    assert (tmp_path / "b.xml.bak").read_text() == "a week's work"


def test_wildcards_need_no_shell(cli, configs):
    assert cli("check", configs / "mohana-*.yaml").out.count(": ok") == 3
    assert "no such file" in cli("check", configs / "nobody-*.yaml").err


def test_two_implementations_of_one_hook_both_count(configs):
    def offering(name):
        method = type("End", (Defuzzifier,), {"name": name, "of_cuts": lambda _, x: x.core[0]})
        return hookimpl(specname="fuzzyfw_defuzzifiers")(lambda: [method])

    class Plugin(SimpleNamespace):
        __hash__ = object.__hash__

    with warnings.catch_warnings(action="error"):
        plugin = Plugin(more=offering("one"), fuzzyfw_more=offering("other"))
        study = fuzzyfw.load(configs / "lata.yaml", plugins=[plugin])
    assert len(study.compare(defuzzifier=["one", "other"]).runs) == 2


@linux
def test_a_cap_on_memory_gives_an_error_and_no_abort():
    setting = """
cap = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + (250 << 20)
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))"""
    status, message = run_after(setting, tangled_tree(300, 300))
    assert (status, message[:13]) == (0, "out of memory")


@linux
def test_an_export_that_is_cut_short_is_noticed():
    setting = limit_on_files(5000)
    status, message = run_after(setting, tangled_tree(200, 6))
    assert (status, "TMPDIR" in message) == (0, True)


@linux
def test_after_an_interruption_the_diagram_is_built_no_further(monkeypatch):
    import signal

    class Interrupted(BaseException):
        """Stands for KeyboardInterrupt, which would end the whole test run if it got away."""

    def interrupt(*_):
        raise Interrupted

    def listen(task, done, total):
        if threading.current_thread() is not threading.main_thread() and not builders:
            builders.append(threading.current_thread())
            time.sleep(0.05)  # until the main thread waits
            signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)
        reports.append(done)

    builders, reports = [], []
    monkeypatch.setattr(race, "_NODES_WORTH_A_BAR", 0)
    usual = signal.signal(signal.SIGUSR1, interrupt)
    try:
        with following_progress(listen), pytest.raises(Interrupted):
            fuzzyfw.load(tangled_tree(700, 700)).run()
    finally:
        signal.signal(signal.SIGUSR1, usual)
    so_far = len(reports)
    builders[0].join(30)
    assert len(reports) <= so_far + 3  # the turn under way, and the end of the bar


def command(*arguments, before="", **options):
    """Run the command line in a process of its own, after the code `before`."""
    code = f"import sys\n{before}\nfrom fuzzyfw.cli import program\nsys.exit(program())"
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run([sys.executable, "-B", "-c", code, *map(str, arguments)], **options)


@linux
@pytest.mark.parametrize("module", ["click", "numpy"])
def test_ctrl_c_during_start_up_prints_no_traceback(module):
    before = f"""
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
def interrupt(event, details):
    if event == "import" and details[0] == {module!r}:
        signal.raise_signal(signal.SIGINT)
sys.addaudithook(interrupt)"""
    done = command("examples", before=before)
    assert (done.returncode, done.stdout, done.stderr) == (-2, b"", b"")


@linux
@pytest.mark.parametrize("how", [["--xlsx", "out.xlsx"], ["--json"], []])
def test_a_full_disk_gives_one_plain_error(configs, tmp_path, how):
    before = limit_on_files(100)
    with (tmp_path / "printed").open("w") as file:
        output = subprocess.DEVNULL if "--xlsx" in how else file
        study = configs / "mohana-series.yaml"
        done = command("run", study, *how, before=before, cwd=tmp_path, stdout=output)
    assert done.returncode in (1, 2)
    assert done.stderr.decode().splitlines()[-1].startswith("error: cannot write")
    assert b"Traceback" not in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["printed"]


@pytest.mark.parametrize("encoding", ["cp1252", "cp1250", "ascii"])
def test_signs_that_a_code_page_lacks_are_spelt_out(monkeypatch, encoding):
    import io

    from fuzzyfw.cli import console

    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", stream)
    console.tolerate_any_encoding()
    print("── 1 − λᵢ ≠ 10⁻⁶ 泵", end="", flush=True)
    assert stream.buffer.getvalue() == rb"-- 1 - lambdai != 10^-6 \u6cf5"
