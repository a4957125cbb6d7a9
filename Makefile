PYTHON ?= python3
BIN := .venv/bin
# Sage and its Jupyter kernel look for their programs on the path.
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: tables test lint docs sage notebook worksheets update-worksheets sweep mutation bench bench-floats bench-discovery docs/tables.md

tables: .venv/installed
	@$(BIN)/sage-polarization table --orders 1-6

test: .venv/installed-tools
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

lint: .venv/installed-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/installed-docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning docs docs/_build/html
	@echo "Open docs/_build/html/index.html in a browser."

sage: .venv/installed
	@$(BIN)/sage

notebook: .venv/installed-tools
	$(BIN)/jupyter notebook worksheets

worksheets: .venv/installed-tools
	$(BIN)/python worksheets/run.py

update-worksheets: .venv/installed-tools
	$(BIN)/python worksheets/run.py --update

sweep: .venv/installed
	$(BIN)/python tests/float_sweep.py

mutation: .venv/installed
	$(BIN)/python tests/mutation.py

bench: .venv/installed
	$(BIN)/python benchmarks/run.py

bench-floats: .venv/installed
	$(BIN)/python benchmarks/float_page.py

bench-discovery: .venv/installed
	$(BIN)/python benchmarks/discovery_page.py

docs/tables.md: .venv/installed
	$(BIN)/sage-polarization table --format markdown --output $@

# Installing writes to standard error, so that `make tables > file` holds the tables alone.
.venv/installed: setup.cfg
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")'
	@echo "Installing Sage into .venv: a few minutes and about 5 GB the first time." >&2
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv >&2
	@$(BIN)/pip install --quiet --editable ".[passagemath,fast]" >&2
	@touch $@

.venv/installed-tools: .venv/installed
	@$(BIN)/pip install --quiet --editable ".[test,worksheets,lint]" >&2
	@touch $@

.venv/installed-docs: .venv/installed
	@$(BIN)/pip install --quiet --editable ".[docs]" >&2
	@touch $@
