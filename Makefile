PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench soak flash

demo: .venv/.run
	$(BIN)/downhole demo

test: .venv/.dev
	$(BIN)/pytest -n 2 --dist loadfile

lint: .venv/.dev .venv/firmware-stubs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --config-file firmware/mypy.ini
	$(BIN)/lint-imports

bench: .venv/.dev
	$(BIN)/python -m tests.benchmarks $(ONLY)

soak: .venv/.dev
	$(BIN)/python -m tests.soak

flash: .venv/.run
	$(BIN)/python -m pip install --quiet mpremote
	$(BIN)/mpremote cp firmware/*.py : + reset

.venv/firmware-stubs: | $(BIN)/python
	$(BIN)/python -m pip install --quiet --target $@ micropython-rp2-stubs==1.29.0.post1

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ .venv/.run
