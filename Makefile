# Every target builds .venv first if it has to. Pass arguments on with ARGS: make train ARGS="model=logistic"
PYTHON ?= python3
JOBS ?= 2

BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --constraint constraints.txt --editable
READY := .venv/.ready
LOWEST := .venv/lowest
# The test workers fill the cores between them, so each computes on one thread.
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1 NUMBA_NUM_THREADS=1
PYTEST := -m pytest -n $(JOBS) --dist worksteal

.PHONY: help install train test test-all test-lowest fuzz lint docs bench repro constraints

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-12s %s\n", $$1, $$2}' Makefile

install: $(READY) ## Build .venv

train: $(READY) ## Cross-validate a model, fit it on everyone and log it
	$(BIN)/python train.py $(ARGS)

test: $(READY) ## Run the quick tests
	$(ONE_THREAD) $(BIN)/python $(PYTEST) -m "not slow" $(ARGS)

test-all: $(READY) .venv/openneuro/.ready ## Run the slow tests too
	PDEEG_TEST_OPENNEURO=.venv/openneuro $(ONE_THREAD) $(BIN)/python $(PYTEST) $(ARGS)

test-lowest: $(LOWEST)/.ready ## Run the quick tests on the oldest versions that pyproject.toml allows
	$(ONE_THREAD) $(LOWEST)/bin/python $(PYTEST) -m "not slow" $(ARGS)

fuzz: $(READY) ## Feed damaged files to the parsers for ten minutes
	$(ONE_THREAD) $(BIN)/python -m tests.fuzz $(ARGS)

lint: $(READY) ## Check style, types and layers
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY) ## Build the manual and the API reference in site/; a broken link fails
	$(BIN)/mkdocs build --strict

bench: $(READY)-bench ## Time pdeeg beside its peers
	$(BIN)/python -m benchmarks $(ARGS)

repro: $(READY) ## Bring the DVC pipeline up to date
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/dvc repro $(ARGS)

# Local tags such as +cpu are cut off: they name a build that only one platform has.
constraints: ## Pin the versions that are now in .venv
	$(BIN)/python -m pip list --format=freeze --exclude-editable --exclude pip --exclude setuptools > .venv/frozen.txt
	{ echo "# Written by 'make constraints'. A pin applies only where its package is needed."; \
		sed 's/+.*//' .venv/frozen.txt; } > constraints.txt

$(READY): pyproject.toml constraints.txt
	@test -x $(BIN)/python || $(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
		echo "pdeeg needs Python 3.11 or newer, and '$(PYTHON) --version' says: $$($(PYTHON) --version 2>&1)." >&2; \
		echo "Name a newer one, as in: make $(MAKECMDGOALS) PYTHON=python3.12" >&2; exit 1; }
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(INSTALL) '.[dev]'
	@touch $@

# In a folder of its own: one of its dependencies would replace urllib3 for everything in .venv.
.venv/openneuro/.ready: $(READY)
	$(BIN)/python -m pip install --disable-pip-version-check --quiet --upgrade --target $(@D) openneuro-py==2026.9.1
	@touch $@

$(READY)-bench: $(READY)
	$(INSTALL) '.[bench]'
	@touch $@

# Each >= of pyproject.toml becomes ==, so a bound that cannot be installed beside the others fails here.
$(LOWEST)/.ready: pyproject.toml
	$(PYTHON) -m venv --clear $(@D)
	grep -oE '[A-Za-z][][A-Za-z0-9_-]*>=[0-9.]+' pyproject.toml | sed -E 's/(\[.*\])?>=/==/' > $(@D)/bounds.txt
	$(@D)/bin/python -m pip install --disable-pip-version-check --quiet uv
	$(@D)/bin/uv pip install --python $(@D) --constraint $(@D)/bounds.txt --editable '.[dev]'
	@touch $@
