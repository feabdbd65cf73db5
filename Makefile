# Every target sets up what it needs in .venv. docs/contributing.md describes them.
PYTHON ?= python3
WORKERS ?= 2
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
PYTEST := $(BIN)/pytest -q -n $(WORKERS) --dist worksteal --durations 5

# Jupyter starts its kernel, and the tools start nbdev, by name.
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo dev test lint check-exports test-wheel test-git test-slow export readme notebooks html bench
.NOTPARALLEL:

demo: .venv/.runtime
	$(BIN)/bandode eigs "-f'' + x^4 f = E f" -n 5 --digits 100

dev: .venv/.dev

test: lint check-exports html test-wheel
	$(PYTEST)

lint: dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

check-exports: dev
	$(BIN)/python tools/check_exports.py

test-wheel: dev
	$(BIN)/python tools/check_install.py wheel

test-git: dev
	$(BIN)/python tools/check_install.py git

test-slow: dev
	$(PYTEST) -m slow

export: dev
	$(BIN)/nbdev_clean
	$(BIN)/nbdev_export

readme: dev
	$(BIN)/python tools/build_readme.py

notebooks: export
	$(BIN)/python tools/run_notebooks.py $(NOTEBOOKS)
	$(MAKE) export readme

html: dev
	$(BIN)/python tools/build_site.py

bench: .venv/.bench
	$(BIN)/python benchmarks/run.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("bandode needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.runtime: pyproject.toml | $(BIN)/pip
	$(PIP) -e .
	@touch $@

.venv/.dev: pyproject.toml | $(BIN)/pip
	$(PIP) -e ".[dev,dask]"
	@touch $@ .venv/.runtime

.venv/.bench: pyproject.toml | $(BIN)/pip
	$(PIP) -e ".[bench]"
	@touch $@ .venv/.runtime
