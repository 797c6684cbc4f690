PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint test-engines test-oldest test-install

demo: $(VENV)/demo-installed
	$(BIN)/python examples/doctor_visits.py

# Without R, its tests are skipped; in CI that is a failure.
test: $(VENV)/dev-installed
	scripts/setup_r.sh $(BIN)/python || test -z "$$CI"
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	scripts/lint_r.sh

test-engines: $(VENV)/engines-installed
	scripts/setup_engines.sh
	$(BIN)/python -m pytest -q -m engines -n 2 --dist loadgroup tests/sources

test-oldest: $(VENV)/dev-installed
	scripts/test_oldest.sh $(BIN)

test-install: $(VENV)/dev-installed
	scripts/test_install.sh $(BIN)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/demo-installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable . statsmodels
	touch $@

$(VENV)/dev-installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@

$(VENV)/engines-installed: $(VENV)/dev-installed
	$(BIN)/python -m pip install --quiet --editable ".[test-engines]"
	touch $@
