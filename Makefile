PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PORT ?= 8000
# One more than the cores of a small machine, because the tests of servers spend much of their time waiting.
WORKERS ?= 3

.PHONY: demo test test-lowest lint format benchmark-accuracy benchmark-speed

demo: $(VENV)/installed
	$(BIN)/forecastapp demo --port $(PORT)

test: $(VENV)/installed-dev
	$(BIN)/pytest --numprocesses $(WORKERS) $(ARGS)

# A short loop that touches every runtime dependency.
LOWEST_TESTS := tests/workflows/test_commands.py tests/api/test_operations.py tests/pages/accounts tests/tables \
	tests/pages/test_pages.py tests/exchange/test_round_trips.py \
	tests/history/test_events.py::test_the_calendar_knows_its_dates \
	tests/operation/test_compose.py::test_the_loop_runs_through_the_services_behind_https

test-lowest: .venv-lowest/installed
	.venv-lowest/bin/pytest $(LOWEST_TESTS) $(ARGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djlint templates --check
	$(BIN)/djlint templates --lint
	@! LC_ALL=C.UTF-8 grep -rnE '.{161}' templates || { echo 'These template lines are over 160 characters. Break them by hand.'; exit 1; }
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(VENV)/installed-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	$(BIN)/djlint templates --reformat --quiet || $(BIN)/djlint templates --check

benchmark-accuracy benchmark-speed benchmark-outliers benchmark-drivers: benchmark-%: $(VENV)/installed-dev .venv-peer/installed
	$(BIN)/python -m benchmarks.$* $(ARGS)

benchmark-%: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks.$* $(ARGS)

.venv-peer/installed: benchmarks/peer-requirements.txt
	$(PYTHON) -m venv .venv-peer
	.venv-peer/bin/pip install --quiet --requirement $<
	touch $@

# Each "name>=version" in pyproject.toml is installed as name==version.
.venv-lowest/installed: pyproject.toml
	$(PYTHON) -m venv .venv-lowest
	.venv-lowest/bin/pip install --quiet --editable . \
		$$(sed -nE '/^dependencies/,/^]/s/ *"(.+)>=([0-9.]+).*/\1==\2/p' pyproject.toml) \
		hypothesis odfpy openpyxl psutil pytest pytest-django pytest-xdist pyyaml xlwt
	touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

$(VENV)/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@ $(VENV)/installed
