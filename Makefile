PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs notices figures notebook bench soak vm wheel-check emulate flash

demo: .venv/.run
	$(BIN)/downhole demo

# Files go in their own order, which ends with short ones; by default the slowest would come last.
# Bytecode is kept, or each process that a test starts would compile the source again.
test: .venv/.dev $(if $(shell command -v npm),node_modules)
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder --quiet

lint: .venv/.dev .venv/firmware-stubs node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --config-file firmware/mypy.ini
	$(BIN)/lint-imports
	npx --no-install eslint .

# The manual as a searchable site: open build/docs/index.html. A warning or a broken link fails it.
docs: .venv/.docs
	rm -rf build/docs
	$(BIN)/sphinx-build --quiet --fail-on-warning docs build/docs

notices: .venv/.run
	$(BIN)/python docs/notices.py

# The manual's figures; ONLY=methods for one. Some need Chromium or Poppler.
figures: .venv/.dev
	set -e; for script in docs/figures/$(or $(ONLY),*).py; do $(BIN)/python $$script; done

notebook: .venv/.docs
	PATH="$(CURDIR)/$(BIN):$$PATH" jupyter execute --timeout 120 examples/notebook.ipynb

bench: .venv/.dev
	$(BIN)/python -m tests.benchmarks $(ONLY)

soak: .venv/.dev
	$(BIN)/python -m tests.soak
	$(BIN)/python -m tests.histories.machine 2000

# The set-up and the drivers on a real kernel, in QEMU. As root; ONLY=upgrade for one trial.
vm: .venv/.dev
	$(BIN)/python -m tests.vm $(ONLY)

# The demo from a built wheel, in a clean environment outside the checkout.
wheel-check: .venv/.dev
	set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	$(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir "$$scratch" .; \
	$(PYTHON) -m venv "$$scratch/clean"; cd "$$scratch"; \
	clean/bin/python -m pip install --quiet --no-compile downhole-*.whl; \
	clean/bin/downhole demo --headless --out out 2>log || { cat log; exit 1; }; \
	clean/bin/downhole export out/demo.downhole --format pdf --out report.pdf

# The firmware on a MicroPython image for the Pico, on an emulator: make emulate IMAGE=file.uf2
emulate: .venv/.dev
	$(BIN)/python -m tests.emulation "$(IMAGE)" $(ONLY)

flash: .venv/.run
	$(BIN)/python -m pip install --quiet mpremote
	$(BIN)/mpremote cp firmware/*.py : + reset

.venv/firmware-stubs: | $(BIN)/python
	$(BIN)/python -m pip install --quiet --target $@ micropython-rp2-stubs==1.29.0.post1

node_modules: package.json
	npm install --no-package-lock --no-audit --no-fund --silent
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ .venv/.run

.venv/.docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[docs]'
	touch $@ .venv/.run
