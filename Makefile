PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIN := uv pip compile --quiet --universal --python-version 3.11 --no-annotate pyproject.toml
# Only `make lint` needs Node.
BIOME := npx --yes @biomejs/biome@2.6.9

.PHONY: run test lint bench validation pins

run: $(VENV)/.run
	$(BIN)/tailsight serve

test: $(VENV)/.dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(PYTEST_FLAGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIOME) lint --error-on-warnings

bench: $(VENV)/.dev
	$(BIN)/python -m benchmarks

validation: $(VENV)/.dev
	$(BIN)/python -m benchmarks.validation docs/validation.md

# The extras are resolved first, so that the runtime pins suit Celery too.
pins:
	$(PIN) --all-extras -o requirements-dev.txt
	$(PIN) --constraint requirements-dev.txt -o requirements.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Tailsight needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: requirements.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --requirement requirements.txt --editable .
	@touch $@

$(VENV)/.dev: requirements-dev.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --requirement requirements-dev.txt --editable .
	@touch $@ $(VENV)/.run
