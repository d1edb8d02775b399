PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

# MicroPython runs these, so they are checked against its stubs and not CPython's library.
DEVICE_ONLY := tools/qtp_tools/unix_port tools/qtp_tools/bench/probe_boot.py

.PHONY: run test lint bench docs

run: $(INSTALLED)
	$(BIN)/qtp sim --display 20x4 --state .state --pty .state/port --demo

test: lint
	$(BIN)/pytest -n auto $(if $(UF2),--uf2="$(abspath $(UF2))")

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	MYPYPATH=lib:tools $(BIN)/mypy lib tools examples --exclude 'unix_port|probe_boot'
	MYPYPATH=lib:.venv/stubs:firmware:tools/qtp_tools/unix_port \
		$(BIN)/mypy --cache-dir .mypy_cache/device firmware $(DEVICE_ONLY)

bench: $(INSTALLED)
	$(BIN)/qtp bench --uf2 "$(UF2)"

docs: $(INSTALLED)
	$(BIN)/python -m qtp_tools.reference docs/protocol.md

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@
