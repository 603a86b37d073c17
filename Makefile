PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test crossings lint docs manual tools

demo: .venv/.installed
	$(BIN)/fuzzyfw compare configs/confidence.yaml
	$(BIN)/fuzzyfw calibrate configs/confidence.yaml --trials 500 --truths 4

test: .venv/.installed-test
	$(BIN)/pytest --numprocesses auto --dist worksteal

# The crossing test with many more random studies than `make test` draws.
ROUNDS ?= 20
crossings: .venv/.installed-test
	FUZZYFW_CROSSING_ROUNDS=$(ROUNDS) $(BIN)/pytest --numprocesses auto tests/crossing

lint: .venv/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrites the two files that are made from others.
docs: .venv/.installed-docs
	$(BIN)/python -m fuzzyfw.report.catalogue docs/methods.md
	$(BIN)/jupytext --quiet --update --output configs/tutorial.ipynb docs/tutorial.md

# Builds build/manual with warnings as errors, and runs the tutorial in Jupyter.
manual: .venv/.installed-docs
	$(BIN)/mkdocs build
	rm -rf build/tutorial
	$(BIN)/fuzzyfw examples tutorial.ipynb --to build/tutorial
	PATH="$(CURDIR)/$(BIN):$$PATH" jupyter execute --inplace build/tutorial/tutorial.ipynb

# Installs what `test`, `lint` and `manual` need, in one pass of pip.
tools: | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check $(PIP_FLAGS) --editable ".[test,lint,docs]"
	$(BIN)/python -m compileall -q fuzzyfw plugins/fuzzyfw_plugins
	@touch .venv/.installed .venv/.installed-test .venv/.installed-lint .venv/.installed-docs

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	$(BIN)/python -m compileall -q fuzzyfw plugins/fuzzyfw_plugins
	@touch $@

.venv/.installed-%: .venv/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@
