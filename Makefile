# Needs only Python 3.11+ and make. Choose the interpreter with `make run PYTHON=python3.12`.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL ?= $(BIN)/python -m pip install --disable-pip-version-check
SOURCES := requirements.txt pyproject.toml
# Files go out in the order of their names, so the long browser tests are not left until last.
PYTEST := $(BIN)/python -m pytest -n 2 --dist loadfile --no-loadscope-reorder

# Container images often set this. Each process that a test starts would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run check test test-long lint docs

run: $(VENV)/.run-installed
	$(BIN)/python -m ruc_ui serve $(ARGS)

check: lint
	$(PYTEST) -m "not slow and not long" $(ARGS)

test: $(VENV)/.test-installed
	sh scripts/ensure_chromium.sh
	$(PYTEST) -m "not long" $(ARGS)

test-long: $(VENV)/.test-installed
	sh scripts/ensure_chromium.sh
	$(PYTEST) -m long $(ARGS)

lint: $(VENV)/.test-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: $(VENV)/.test-installed
	$(BIN)/mkdocs build --strict --site-dir build/site

# Debian and Ubuntu ship Python without the part of venv that installs pip; their pip can do it.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"Python 3.11 or later is needed. Name one with: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV) || \
		{ $(PYTHON) -m venv --without-pip $(VENV) && $(PYTHON) -m pip --python $(BIN)/python install pip; }

$(VENV)/.run-installed: $(SOURCES) | $(BIN)/pip
	$(INSTALL) --editable .
	touch $@

$(VENV)/.test-installed: $(SOURCES) | $(BIN)/pip
	$(INSTALL) --editable ".[test]"
	touch $@ $(VENV)/.run-installed
