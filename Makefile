# `make demo` and `make test` each create .venv and install what they need.

PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip --quiet --disable-pip-version-check

.PHONY: demo test lint browser

demo: .venv/demo-ready
	$(BIN)/brachia demo

test: lint browser
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal

lint: .venv/test-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The dashboard's tests use the Chromium on PATH; else Debian's if we may install it, or Playwright's.
browser: .venv/test-ready
	@command -v chromium || command -v chromium-browser || command -v google-chrome \
	  || { [ "$$(id -u)" = 0 ] && apt-get update -qq && apt-get install -qq -y chromium >/dev/null; } \
	  || $(BIN)/playwright install chromium

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/demo-ready: pyproject.toml | $(BIN)/python
	$(PIP) install --no-compile -e ".[sim]"
	@touch $@

.venv/test-ready: pyproject.toml | $(BIN)/python
	$(PIP) install --no-compile -e ".[test]"
	@touch $@ .venv/demo-ready
