PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# The tests start Python hundreds of times, and pip leaves the byte code to the first import.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test quick check tools

demo: $(VENV)/installed
	$(BIN)/reorderkit demo

test: $(VENV)/installed-dev
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

quick: $(VENV)/installed-dev
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile -m quick

check: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

tools: $(VENV)/installed-dev

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

# The kenlm package, an oracle for a few tests, is built from source while the rest installs. Without
# a C++ compiler those tests skip.
$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip wheel --quiet --wheel-dir $(VENV)/wheels kenlm & \
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[dev]' && wait
	$(BIN)/python -m pip install --quiet --no-index --find-links $(VENV)/wheels kenlm \
		|| echo "kenlm did not build: its tests will skip."
	touch $@ $(VENV)/installed
