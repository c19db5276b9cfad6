PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: run test lint bench paper screenshot

run: $(VENV)/.installed
	$(BIN)/specrev scenarios/gathering/mission.ltl --map scenarios/gathering/roads.txt

test: $(VENV)/.developing
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: $(VENV)/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.developing
	$(BIN)/python -m compileall -q specrev  # as pip does when it installs
	$(BIN)/python -m benchmarks.scenarios
	$(BIN)/python -m benchmarks.scaling
	$(BIN)/python -m benchmarks.batch

paper: $(VENV)/.installed
	$(BIN)/python -m benchmarks.paper

screenshot: $(VENV)/.developing
	$(BIN)/python -m docs.screenshot

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.developing: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
