PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
STUBS := build/stubs

.PHONY: demo deploy test test-long test-all lint lock models

demo: $(READY)
	$(BIN)/viperhar demo

# make deploy BOARD=pico [MODEL=my.vhm] [PORT=/dev/ttyACM0] [VIA=ampy]
BOARD ?= pico
deploy: $(READY)
	$(BIN)/viperhar deploy $(MODEL) --board $(BOARD) $(if $(PORT),--port $(PORT)) $(if $(VIA),--via $(VIA))

test: lint $(READY)-test
	$(BIN)/pytest -n 2 --dist worksteal -m "not long"

# The runs on the emulated RP2040, and the rebuilds of the larger built-in models.
test-long: $(READY)-test
	$(BIN)/pytest -n 2 --dist worksteal -m long --timeout 1800

test-all: test test-long

lint: $(READY)-lint $(STUBS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/basedpyright --pythonpath $(BIN)/python
	$(BIN)/basedpyright --pythonpath $(BIN)/python --project firmware

# Rebuilds the built-in models, byte for byte. Needs their data sets. MODELS=waist rebuilds only that one.
models: $(READY)
	$(BIN)/python -m viperhar.host_tools.reproduce.models viperhar/models $(MODELS)

# Needs uv. Run it after changing the dependencies in pyproject.toml.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --extra dev --no-header --no-annotate \
		pyproject.toml -o requirements.lock

# Each target installs only what it needs, at the versions in requirements.lock.
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint requirements.lock --editable
$(READY): pyproject.toml requirements.lock
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

$(READY)-%: $(READY)
	$(INSTALL) '.[$*]'
	touch $@

# Kept out of the environment, where they would hide CPython's own standard library from the checker.
$(STUBS): | $(READY)
	$(BIN)/pip install --quiet --no-deps --target $@ \
		micropython-rp2-stubs==1.28.0.post4 micropython-stdlib-stubs==1.28.0.post6
	rm $@/__builtins__.pyi # it would hide firmware/__builtins__.pyi
