PYTHON ?= python3
BIN = .venv/bin
INSTALL = $(BIN)/python -m pip install --quiet --constraint constraints.txt --only-binary numba,llvmlite $(PIP_FLAGS)
EXPLAIN = { echo "If pip found no numba or llvmlite, they have no wheel for this Python on this machine: see the README."; exit 1; }

.PHONY: run test lint bench assets

run: .venv/installed
	$(BIN)/sweeplab serve --show

test: .venv/installed-dev
	$(BIN)/python -m tests.chromium
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/oxlint app benchmarks tests
	$(BIN)/biome format
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy

bench: .venv/installed-dev
	$(BIN)/python -m tests.chromium
	$(BIN)/python -m benchmarks

assets: .venv/installed-dev
	$(BIN)/python -m tests.chromium
	$(BIN)/python -m assets.equations
	$(BIN)/python -m assets.draw_gallery
	$(BIN)/python -m assets.pictures

.venv/made:
	@$(PYTHON) -c 'import sys; sys.exit("Sweeplab needs Python 3.11 or later: make PYTHON=python3.12" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	touch $@

.venv/installed: .venv/made pyproject.toml constraints.txt
	$(INSTALL) --editable . || $(EXPLAIN)
	touch $@

.venv/installed-dev: .venv/made pyproject.toml constraints.txt
	$(INSTALL) --editable '.[dev]' || $(EXPLAIN)
	touch .venv/installed $@
