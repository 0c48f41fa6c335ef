PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := $(BIN)/python -m pytest --numprocesses auto --dist loadgroup
SEED ?= 0
READY := $(VENV)/.ready

.PHONY: all test quick stress check lint docs

all: $(READY)
	$(BIN)/snakemake --cores all

test: $(READY)
	$(PYTEST)

quick: $(READY)
	$(PYTEST) -m "not workflow"

stress: $(READY)
	$(BIN)/python -m tests.stress --first $(SEED)

check: $(READY)
	$(BIN)/python -m hjortglad.pipeline.rebuild

docs: $(READY)
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs . site

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(abspath $(BIN)):$$PATH" snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=/path/to/python")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
