PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
SYSTEM_POSTGRES ?= $(lastword $(sort $(wildcard /usr/lib/postgresql/*/bin)))

.PHONY: demo test test-slow test-system-postgres test-bounds simulate lifetime fuzz bench lint schema lock

demo: $(READY)
	$(BIN)/camara demo

# Tests wait for PostgreSQL a third of the time, so one worker more than the cores pays.
WORKERS ?= $(shell $(PYTHON) -c 'import os; print(min((os.cpu_count() or 1) + 1, 4))')
PYTEST = $(BIN)/python -m compileall -q camara && $(BIN)/pytest --numprocesses=$(WORKERS) --dist=worksteal
test: $(READY)
	$(PYTEST) $(or $(TESTS),-m "not slow")

test-slow: $(READY)
	$(PYTEST) -m slow

# The same tests on the newest PostgreSQL that the system has, in place of the embedded one.
test-system-postgres: $(READY)
	@test -n "$(SYSTEM_POSTGRES)" || { echo "Install PostgreSQL, or set SYSTEM_POSTGRES to its bin folder."; exit 1; }
	TEST_POSTGRES_BIN="$(SYSTEM_POSTGRES)" $(MAKE) test

# The demo on the lowest versions that pyproject.toml allows, and on the newest.
test-bounds: $(READY)
	set -e; folder=$$(mktemp -d); trap 'rm -rf $$folder' EXIT; for end in lowest-direct highest; do \
		$(BIN)/uv venv --quiet --python $(BIN)/python $$folder/$$end; \
		$(BIN)/uv pip install --quiet --python $$folder/$$end --resolution $$end .; \
		CAMARA_HOME=$$folder/home $$folder/$$end/bin/camara demo; \
	done

SEEDS ?= 300
simulate: $(READY)
	SEEDS=$(SEEDS) $(MAKE) test TESTS=tests/simulation

YEARS ?= 20
PLANTS ?= 16
lifetime: $(READY)
	YEARS=$(YEARS) PLANTS=$(PLANTS) $(BIN)/pytest --capture=no tests/lifetime

bench: $(READY)
	$(BIN)/python -m benchmarks $(BENCH)

FUZZ_SECONDS ?= 30
fuzz: $(READY)
	FUZZ_SECONDS=$(FUZZ_SECONDS) $(BIN)/pytest --capture=no -m long tests/fuzz

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

schema: $(READY)
	$(BIN)/python -m tests.architecture.schema

# The lock holds versions and hashes but no addresses, so it installs from any mirror.
lock:
	$(BIN)/uv pip compile pyproject.toml --group dev --universal --python-version 3.11 \
		--generate-hashes --no-annotate --custom-compile-command "make lock" --quiet -o requirements.lock

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=/path/to/python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --require-hashes --no-deps -r requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	@touch $@
