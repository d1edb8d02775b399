PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check
INSTALLED := .venv/installed
CHECKERS := .venv/checkers
STUBS := .venv/stubs

.PHONY: run test lint bench docs

run: $(INSTALLED)
	$(BIN)/qtp sim --display 20x4 --state .state --pty .state/port --demo

test: lint
	$(BIN)/pytest -n auto $(if $(UF2),--uf2="$(abspath $(UF2))")

# What MicroPython runs is checked against MicroPython's library, and the rest against CPython's.
lint: $(CHECKERS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	MYPYPATH=lib:tools $(BIN)/mypy lib tools examples --exclude 'unix_port|probe_device'
	MYPYPATH=lib:$(STUBS):tools/qtp_tools/unix_port $(BIN)/mypy --custom-typeshed-dir $(STUBS) \
		--cache-dir .mypy_cache/device firmware tools/qtp_tools/unix_port \
		tools/qtp_tools/bench/probe_device.py

bench: $(INSTALLED)
	$(if $(UF2),,$(error Give MicroPython's RPI_PICO image: make bench UF2=FILE))
	$(BIN)/qtp bench --uf2 "$(UF2)"

docs: $(INSTALLED)
	$(BIN)/python -m qtp_tools.reference docs/protocol.md

$(INSTALLED): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=...")'
	$(PYTHON) -m venv .venv
	$(PIP) --editable .
	touch $@

$(CHECKERS): $(INSTALLED)
	$(PIP) --editable '.[dev]'
	$(PIP) --upgrade --target $(STUBS) 'micropython-rp2-stubs==1.29.*'
	touch $@
