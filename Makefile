PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: lab test test-slow test-thorough test-hosts test-lowest test-sklearn lint format site assignments bench

lab: $(VENV)/.has-lab
	$(BIN)/dipkit lab $(ARGS)

# Two test processes with one thread each: BLAS threads that share a core mostly wait.
PYTEST = OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadgroup

# Tests start many kernels and processes, and none of them should have to compile anything.
PRECOMPILE = $(BIN)/python -m compileall -q dipkit && $(BIN)/python -m dipkit._precompile

test: $(VENV)/.has-test
	$(PRECOMPILE)
	$(PYTEST) -m "not slow and not site and not thorough and not hosts" $(ARGS)

test-slow: $(VENV)/.has-test
	$(PRECOMPILE)
	$(PYTEST) -m "slow and not thorough" $(ARGS)
	$(PYTEST) -n 0 tests/browser/test_site.py

test-thorough: $(VENV)/.has-test
	$(PYTEST) -m thorough $(ARGS)
	NUMBA_BOUNDSCHECK=1 $(PYTEST) tests/test_hard_data.py tests/core -k "not draws"

# Firefox needs an older Playwright, so these have an environment of their own.
test-hosts:
	$(MAKE) VENV=.venv-hosts .venv-hosts/.has-hosts
	xvfb-run -s "-screen 0 1600x1000x24" .venv-hosts/bin/pytest -m hosts tests/hosts $(ARGS)

# The lowest versions that pyproject.toml declares, with the newest test tools that fit them.
test-lowest: $(VENV)/.has-test
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv-lowest
	$(BIN)/uv pip compile --quiet --python $(BIN)/python --resolution lowest-direct --no-deps \
		--extra lab pyproject.toml --output-file .venv-lowest/lowest.txt
	$(BIN)/uv pip install --quiet --python .venv-lowest -c .venv-lowest/lowest.txt -e ".[test]"
	$(subst $(BIN),.venv-lowest/bin,$(PYTEST)) --ignore tests/browser/test_installs.py $(ARGS)

# Each minor version that pyproject.toml allows: they differ in how they take a table.
# 1.10 needs Python 3.12, and 1.6 has no wheel after 3.13.
SKLEARN ?= 1.6 1.7 1.8 1.9 \
	$(shell $(BIN)/python -c 'import sys; print("1.10" * (sys.version_info >= (3, 12)))')
test-sklearn: $(VENV)/.has-test
	set -e; for version in $(SKLEARN); do \
		$(BIN)/uv pip install --quiet --python $(BIN)/python --upgrade --no-deps \
			--target .venv-sklearn/$$version "scikit-learn==$$version.*"; \
		PYTHONPATH=$(CURDIR)/.venv-sklearn/$$version \
			$(PYTEST) tests/tables tests/methods/test_every_estimator.py $(ARGS); \
	done

lint: $(VENV)/.has-lint node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

format: $(VENV)/.has-lint node_modules/.package-lock.json
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	npm run --silent format

site: $(VENV)/.has-site
	$(BIN)/python -m dipkit._precompile
	$(BIN)/python -m scripts.build_site site

assignments: $(VENV)/.has-test
	$(BIN)/python -m scripts.release_assignments

# ClustPy brings PyTorch, so the benchmarks have an environment of their own.
bench:
	$(MAKE) VENV=.venv-bench .venv-bench/.has-bench
	.venv-bench/bin/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@

node_modules/.package-lock.json: package-lock.json
	npm ci --no-audit --no-fund
