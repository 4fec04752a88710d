# Each target first installs what it needs into .venv, unless that is there already.
PYTHON ?= python3
PROFILE ?= paper
SEED ?= 100
# With PINS= a new environment takes the newest versions that pyproject.toml allows.
PINS ?= -c constraints.txt

BIN := .venv/bin
# ruff reads notebooks but not MyST, so the chapters are converted here.
CELLS := build/cells

# The install compiles no bytecode, so each module must keep it from its first import.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: book lint test sweep reproduce replicate snapshot benchmark install install-test
.NOTPARALLEL:

book: install
	$(BIN)/dnlse book --profile $(PROFILE) $(if $(filter-out no No NO false 0,$(PDF)),--pdf)

lint: install-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf $(CELLS) && mkdir -p $(CELLS) && cp $$(grep -l '^jupytext:' book/*.md) $(CELLS)
	$(BIN)/jupytext -q --to ipynb $(CELLS)/*.md && $(BIN)/ruff check $(CELLS)/*.ipynb
	$(BIN)/mypy

# Every core has a process of its own, so more threads would only spin.
test: export OPENBLAS_NUM_THREADS = 1
test: lint
	$(BIN)/pytest -n auto --maxprocesses 4 -m "not sweep"

# Run every chapter with other parameters than the paper's, and check the quick book's pages.
sweep: export OPENBLAS_NUM_THREADS = 1
sweep: install-test
	$(BIN)/pytest -n auto --maxprocesses 2 -m sweep

# Check the archive, build the book from it, and compare its numbers with the snapshot.
# The PDF is made and checked too, if there is a browser to print it.
reproduce: PDF ?= $(shell command -v chromium || command -v google-chrome)
reproduce: install-test book
	$(BIN)/dnlse verify
	$(BIN)/python -m dnlse.scorecard.snapshot check _build
	$(BIN)/pytest tests/publishing -m pages --built _build

# Simulate the paper's ensembles afresh, and compare what they give with the snapshot.
replicate: install
	$(BIN)/dnlse replicate --seed $(SEED)

# Record the book's numbers, and then the baseline with which a replication is compared.
snapshot: book
	$(BIN)/python -m dnlse.scorecard.snapshot record _build
	$(BIN)/python -m dnlse.publishing.replication

benchmark: .venv/.installed-peers
	$(BIN)/python -m benchmarks --write book/measured

install: .venv/.installed

install-test: .venv/.installed-test

# Each of these files records an install. Most modules are never imported, so none is compiled.
.venv/.installed .venv/.installed-test .venv/.installed-peers: $(BIN)/python pyproject.toml constraints.txt
	@$(BIN)/python -m ensurepip >/dev/null
	$(BIN)/python -m pip install --quiet --no-compile $(PINS) --editable ".$(EXTRA)"
	@touch .venv/.installed $@

.venv/.installed-test: EXTRA := [test]
.venv/.installed-peers: EXTRA := [peers]

# An environment is kept if its Python runs, and is the PYTHON that the user has named, if any.
IDENTITY := -c "import os, sys; print(os.path.realpath(sys.base_prefix), sys.version)"
PRESENT := $(shell $(BIN)/python $(IDENTITY) 2>/dev/null)
WANTED := $(if $(filter file,$(origin PYTHON)),$(PRESENT),$(shell $(PYTHON) $(IDENTITY)))
ifneq ($(or $(PRESENT),none),$(WANTED))
.PHONY: $(BIN)/python
endif

$(BIN)/python:
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or \
	sys.exit('dnlse needs Python 3.11 or later: add PYTHON=python3.12 or the like.')"
	$(PYTHON) -m venv --clear --without-pip .venv
