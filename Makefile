PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)

# uv installs several times faster than pip. `make UV=` uses pip even where uv is installed.
UV ?= $(shell uv --version >/dev/null 2>&1 && echo uv)
MAKE_VENV = $(if $(UV),$(UV) venv --python $(PYTHON),$(PYTHON) -m venv)
INSTALL = $(if $(UV),$(UV) pip install --python $(BIN)/python,$(BIN)/python -m pip install --disable-pip-version-check)
PYTEST = $(BIN)/pytest --numprocesses 2

.PHONY: demo quick test histories real-services lint bench clean

demo: $(VENV)/.installed
	$(BIN)/gbsflow demo

quick: $(VENV)/.installed-dev
	$(PYTEST) --dist worksteal -m 'not (neo4j or prefect or browser or real_service)' $(ARGS)

test: $(VENV)/.installed-dev
	GBSFLOW_TEST_HISTORIES=$${GBSFLOW_TEST_HISTORIES:-20} $(PYTEST) --dist loadfile --no-loadscope-reorder $(ARGS)

histories: $(VENV)/.installed-dev
	GBSFLOW_TEST_HISTORIES=$${GBSFLOW_TEST_HISTORIES:-200} $(PYTEST) tests/reconcile/test_histories.py $(ARGS)

real-services: $(VENV)/.installed-dev
	$(BIN)/pytest -m real_service -rs tests/real_services $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	.ci/typecheck

bench: $(VENV)/.installed-bench
	$(BIN)/python benchmarks/load.py $(ARGS)

clean:
	rm -rf $(VENV) build dist *.egg-info .mypy_cache .pytest_cache .ruff_cache

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable '.[$*]'
	touch $@ $(VENV)/.installed

$(BIN)/python:
	$(MAKE_VENV) $(VENV)
