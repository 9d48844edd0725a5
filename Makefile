PYTHON ?= python3
BIN = .venv/bin

.PHONY: run test quick lint benchmark

run: .venv/.run
	$(BIN)/stackcp app $(ARGS)

test: .venv/.dev
	$(BIN)/pytest -n 2 --dist worksteal $(ARGS)

quick: .venv/.dev
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow" $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

NAME ?= regression
benchmark: .venv/.benchmarks
	$(BIN)/python -m benchmarks.$(NAME) $(ARGS)

# An environment that uv made has no pip, and is replaced.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 15) else "stackcp needs Python 3.11 to 3.14: try make PYTHON=python3.13, or uv run stackcp")'
	$(PYTHON) -m venv --clear .venv

.venv/.run: requirements.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --editable .
	touch $@

.venv/.dev .venv/.benchmarks: .venv/.%: requirements.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --editable ".[$*]"
	touch $@
