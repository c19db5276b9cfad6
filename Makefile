PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
OLDEST_PYTHON ?= python3.10
LOWEST ?= .venv-lowest
CONDA ?= micromamba
CONDA_ENV ?= .venv-conda
SPOT ?= spot>=2.14
TESTS ?=

.PHONY: run test test-long test-lowest test-conda lint bench paper screenshot

run: $(VENV)/.installed
	$(BIN)/specrev scenarios/gathering/mission.ltl --map scenarios/gathering/roads.txt

test: $(VENV)/.developing
	$(BIN)/pytest -q -n auto --maxprocesses 4

# The files that have property tests, with twenty times as many seeds.
test-long: $(VENV)/.developing
	SPECREV_SEEDS=20 $(BIN)/pytest -q -n auto --maxprocesses 4 \
		$$(grep -rl --include='test_*.py' 'seeds(' tests)

test-lowest: $(LOWEST)/.installed
	$(LOWEST)/bin/pytest -q -n auto --maxprocesses 4

test-conda: $(CONDA_ENV)/.installed
	$(CONDA_ENV)/bin/pytest -q -n auto --maxprocesses 4 $(TESTS)

lint: $(VENV)/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.developing
	$(BIN)/python -m compileall -q specrev  # as pip does when it installs
	$(BIN)/python -m benchmarks.scenarios
	$(BIN)/python -m benchmarks.jobs
	$(BIN)/python -m benchmarks.generated
	$(BIN)/python -m benchmarks.ratios
	$(BIN)/python -m benchmarks.scaling
	$(BIN)/python -m benchmarks.batch

paper: $(VENV)/.installed
	$(BIN)/python -m benchmarks.paper

screenshot: $(VENV)/.developing
	$(BIN)/python -m docs.screenshot

# The oldest Python, with the oldest release of each dependency that pyproject.toml allows.
$(LOWEST)/.installed: pyproject.toml hatch_build.py
	$(OLDEST_PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST)/bin/python \
		--resolution lowest-direct --editable ".[test]"
	touch $@

# conda-forge's Spot, which is newer than its wheel.
$(CONDA_ENV)/.installed: pyproject.toml hatch_build.py
	test -d $(CONDA_ENV)/conda-meta || $(CONDA) create --yes --quiet --prefix $(abspath $(CONDA_ENV)) \
		--override-channels --channel conda-forge "python>=3.10,<3.14" "$(SPOT)" pip
	$(CONDA_ENV)/bin/python -m pip install --quiet --editable ".[test]"
	touch $@

$(VENV)/.installed: pyproject.toml hatch_build.py
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.developing: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
