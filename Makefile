PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: run test check check-pages demo bench simulate constraints

run: .venv/.service
	$(BIN)/stopline serve $(ARGS)

test: .venv/.dev
	@$(BIN)/python -m compileall -q service  # the tests start dozens of servers
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

check: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Lints and type-checks the dashboard's scripts. Only this needs Node.js.
check-pages: .venv/.service node_modules/.installed
	$(BIN)/python -m tests.web.openapi > node_modules/openapi.json
	npm run --silent check

demo: .venv/.service
	$(BIN)/stopline demo $(ARGS)

bench: .venv/.bench
	$(BIN)/python -m benchmarks $(ARGS)

# Measures the true risks, the bounds and the forecast's "at most" on simulated real units.
simulate: .venv/.dev
	nice $(BIN)/python -m tests.support.true_risks $(ARGS)

# Pins the versions that .venv holds now. Lines with a platform marker are kept, and edited by hand.
constraints: .venv/.bench
	$(BIN)/python -m pip list --format freeze --exclude stopline --exclude pip --exclude setuptools \
		$$(sed -n 's/^\(.*\)==.*;.*/--exclude \1/p' constraints.txt) > .venv/pins
	grep ';' constraints.txt >> .venv/pins
	sort -f .venv/pins > constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Stopline needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

node_modules/.installed: package.json
	npm install --no-package-lock --no-audit --no-fund --ignore-scripts
	@touch $@

.venv/.service: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[dev]'
	@touch $@ .venv/.service

.venv/.bench: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[dev,bench]'
	@touch $@ .venv/.dev .venv/.service
