PYTHON ?= python3
VENV ?= .venv
SEED ?= 0
export PYTHON VENV

# Each target first installs the extras of pyproject.toml that it needs, and no others.
INSTALL := @"$$PYTHON" tools/install.py "$$VENV"
RUN := "$$VENV/bin/python" -m
PYTEST := $(RUN) pytest --numprocesses auto --dist loadgroup

.PHONY: all test test-slow quick stress check docs lint
.NOTPARALLEL:

all:
	$(INSTALL)
	$(RUN) snakemake --cores all

test:
	$(INSTALL) full-test
	$(PYTEST) -m "not slow"

test-slow:
	$(INSTALL) full-test
	$(PYTEST) -m slow

quick:
	$(INSTALL) full-test
	$(PYTEST) -m "not slow and not workflow"

stress:
	$(INSTALL) stress
	$(RUN) tests.stress --first $(SEED)

check:
	$(INSTALL) check
	$(RUN) tools.rebuild $${REBUILT:+"$$REBUILT"}

docs:
	$(INSTALL) docs
	$(RUN) tools.pictures
	$(RUN) sphinx --quiet --fail-on-warning --fresh-env --conf-dir docs . site

lint:
	$(INSTALL) lint
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	PATH="$$(cd "$$VENV/bin" && pwd):$$PATH" snakefmt --check Snakefile workflow
	$(RUN) snakemake --lint
