PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 6 --dist worksteal

# The tests start many processes, and each would compile the program again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-long test-plant lint format rivals requirements

demo: .venv/run.done
	$(BIN)/balsvc demo

test: .venv/test.done
	$(PYTEST) -m "not long"

# Long fault, load and fuzz runs.
test-long: .venv/test.done
	$(PYTEST) -m long

# Both kinds on throwaway PostgreSQL and Redis servers, and those that need real workers.
test-plant: .venv/test.done
	$(BIN)/python -m tests.servers $(PYTEST)

lint: export BALSVC_DATA_DIR = $(CURDIR)/.venv/lint-data
lint: .venv/lint.done node_modules/.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python .ci/check_browser_files.py
	$(BIN)/lint-imports
	$(BIN)/balsvc makemigrations --check --dry-run
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec docker-compose.yml

format: .venv/lint.done node_modules/.done
	$(BIN)/ruff check --quiet --fix --exit-zero .
	$(BIN)/ruff format .
	$(BIN)/python .ci/check_browser_files.py --fix

# An environment of their own for the packages that the benchmarks compare with.
rivals:
	$(PYTHON) -m venv .rivals
	.rivals/bin/pip install --quiet -r requirements/run.txt cvxpy pandas tabulate
	.rivals/bin/pip install --quiet --no-deps hsbalance==0.5.5 pyPRB==1.0.0 --editable .

# Pins the dependencies again after a change to pyproject.toml. Needs uv.
COMPILE := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
requirements:
	$(COMPILE) -o requirements/run.txt
	$(COMPILE) --extra test -c requirements/run.txt -o requirements/test.txt
	$(COMPILE) --extra test --extra lint -c requirements/test.txt -o requirements/lint.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit("balsvc needs Python 3.11 or later: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

.venv/%.done: requirements/%.txt pyproject.toml | $(BIN)/pip
	$(INSTALL) -r $<
	$(INSTALL) --no-deps --editable .
	@touch $@

node_modules/.done: package.json
	@command -v npm >/dev/null || { echo "Checking browser code needs Node.js and npm."; exit 1; }
	npm install --silent
	@touch $@
