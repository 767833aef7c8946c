PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint bench docs site

demo: $(VENV)/.with-base
	mkdir -p out
	$(BIN)/flowdsp draw echo -o out/echo.svg
	$(BIN)/flowdsp run echo -o out/echo.wav --plot out/echo.png
	@echo "The diagram, the plot and the sound are in out/."

test: $(VENV)/.with-test
	$(BIN)/python -m pytest -n auto --dist worksteal $(ARGS)

lint: $(VENV)/.with-lint $(VENV)/.with-test $(VENV)/node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	LINT_MODULES=$(abspath $(VENV)) $(VENV)/node_modules/.bin/eslint flowdsp

bench: $(VENV)/.with-bench
	$(BIN)/python benchmarks/speed.py $(ARGS)

docs: $(VENV)/.with-docs
	$(BIN)/flowdsp list --markdown > docs/blocks.md.new && mv docs/blocks.md.new docs/blocks.md
	$(BIN)/python docs/build_gallery.py
	$(BIN)/python docs/build_python_reference.py
	$(MAKE) site

site: $(VENV)/.with-docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs --doctree-dir out/doctrees . out/site
	@echo "Open out/site/index.html."

$(VENV)/node_modules: | $(BIN)/python
	npm install --silent --no-save --no-package-lock --prefix $(VENV) eslint@9 @eslint/js@9 globals@16

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".$(if $(filter base,$*),,[$*])"
	touch $@
