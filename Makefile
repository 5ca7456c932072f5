PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: app demo test lint docs notebooks benchmarks clean

app: $(VENV)/.all
	@$(BIN)/freundlich app

demo: $(VENV)/.all
	@$(BIN)/freundlich demo

test: $(VENV)/.test
	$(BIN)/python -m pytest

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The site opens at build/site/index.html. Any warning is an error.
docs: $(VENV)/.docs
	rm -rf build/site docs/generated
	$(BIN)/python -m sphinx --quiet --fail-on-warning --keep-going --conf-dir docs . build/site
	echo '<meta http-equiv="refresh" content="0; url=docs/index.html">' > build/site/index.html

# Runs them, and stores their outputs.
notebooks: $(VENV)/.dev
	PATH="$(abspath $(BIN)):$$PATH" jupyter-nbconvert --execute --inplace \
		--ExecutePreprocessor.record_timing=False notebooks/*.ipynb

benchmarks: $(VENV)/.benchmarks
	for script in $(filter-out benchmarks/common.py,$(wildcard benchmarks/*.py)); do \
		echo "== $$script"; $(BIN)/python $$script || exit 1; \
	done

clean:
	rm -rf .venv .venv-* build dist docs/generated *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# An empty file for each extra records that it is installed.
$(addprefix $(VENV)/.,all test docs dev benchmarks): $(VENV)/.%: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@
