PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALLED := .venv/installed
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.txt
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 8

.PHONY: all install test test-rest test-full lint docs pictures benchmark

all: $(INSTALLED)
	@$(BIN)/igs run config.yaml $(addprefix --cores=,$(filter-out all,$(CORES)))

install: $(INSTALLED)

$(INSTALLED): pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "igs needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(PIP) --editable '.[dev]'
	@touch $@

test: $(INSTALLED)
	$(PYTEST) -m 'not full'

# The tests that need root, SLURM, Chromium or LaTeX, or that build a wheel. .ci/run names the system packages.
test-rest: $(INSTALLED)
	$(PYTEST) -m full

test-full: test test-rest

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

.venv/installed-docs: $(INSTALLED)
	$(PIP) --editable '.[docs]'
	@touch $@

docs: .venv/installed-docs
	$(BIN)/python -m docs.tools.generate
	$(BIN)/python -m sphinx --fail-on-warning --fresh-env --quiet --doctree-dir build/doctrees docs build/docs
	@echo "Manual: build/docs/index.html"

pictures: $(INSTALLED)
	$(BIN)/python -m docs.tools.pictures $(PAGES)

benchmark: $(INSTALLED)
	$(PIP) --editable '.[benchmark]'
	$(BIN)/python -m benchmarks $(PARTS)
