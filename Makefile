# Every target makes its own environment in .venv. It needs Python 3.11+, a C compiler and GMP's headers.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow lint data docs bench

demo: .venv/core
	$(BIN)/polycr facets css 6
	$(BIN)/polycr check data/examples/lunch_simulated.csv --model ss,wu,css
	$(BIN)/polycr check data/examples/lunch_simulated.csv --json | $(BIN)/polycr recheck -

test: .venv/dev
	$(BIN)/pytest -q -n 2 --dist loadfile

test-slow: .venv/dev
	$(BIN)/pytest -q -m slow

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

data: .venv/core
	$(BIN)/python data/regenerate.py

docs: .venv/core
	$(BIN)/python docs/reference.py

bench: .venv/bench
	$(BIN)/python benchmarks/run.py

.venv/core: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e .
	touch $@

.venv/dev .venv/bench: .venv/core
	$(BIN)/pip install -q -e '.[$(@F)]'
	touch $@
