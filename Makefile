PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --constraint requirements.lock --editable
# pip would use one core for this, and take in the packages' own tests.
BYTECODE := $(BIN)/python -m compileall -qq -j 0 -x '/tests/' $(VENV)/lib || true
# The search loops are compiled at their first use, which should not be a planner's first large solve.
# Only that matters here: on a busy machine these solves may find no plan, and that must not stop the start.
COMPILE := $(BIN)/clsc solve sample:fixed-charge --solver ga --set iterations=1 >/dev/null; \
	$(BIN)/clsc solve benchmarks/cases/fixed-charge-150 --time-limit 3 >/dev/null; \
	$(BIN)/clsc solve benchmarks/cases/company-12-months --time-limit 3 >/dev/null || true
# CBC has no wheel before macOS 15, and all else works without it.
CBC_ON_A_MAC := [ "$$(uname)" != Darwin ] || $(INSTALL) '.[cbc]' --only-binary cbcbox 2>/dev/null || \
	echo "The optional engine CBC was left out. It needs macOS 15 or later."
APT_INSTALL = { command -v apt-get >/dev/null && { \
	[ "$$(id -u)" = 0 ] || sudo="sudo -n"; \
	$$sudo apt-get update -qq && \
	$$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $(1); }; }

.PHONY: run test test-long test-platforms lint verify benchmark docs lock browser glpk office compiled

run: $(VENV)/.installed  ## Open the dashboard
	$(BIN)/clsc app $(ARGS)

test: compiled browser glpk  ## Run the tests, in a real browser too
ifdef ARGS
	$(BIN)/python -m pytest $(ARGS)
else
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal -m "not slow and not alone"
	$(BIN)/python -m pytest -m "not slow and alone"
endif

test-long: compiled browser office  ## Run the slow tests that CI adds, such as a wheel's install and a killed server
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal -m "slow and ci and not alone"
	$(BIN)/python -m pytest -m "slow and ci and alone"

test-platforms: $(VENV)/.installed-dev $(BIN)/uv  ## Check that the lock has wheels for each supported system
	$(BIN)/python -m pytest -m slow tests/test_platforms.py

lint: $(VENV)/.installed-dev  ## Check style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

verify: compiled browser glpk office $(BIN)/uv  ## Run the slow tests, and the properties on all their examples
	CLSC_ALL_TRIALS=1 $(BIN)/python -m pytest --numprocesses 2 -m "hypothesis"
	CLSC_ALL_TRIALS=1 $(BIN)/python -m pytest --numprocesses 2 tests/studies
	$(BIN)/python -m pytest -m slow $(ARGS)

benchmark: compiled  ## Measure the speed targets
	$(BIN)/python -m benchmarks.reading
	$(BIN)/python -m benchmarks.places
	$(BIN)/python -m benchmarks.importing
	$(BIN)/python -m benchmarks.building
	$(BIN)/python -m benchmarks.rules
	$(BIN)/python -m benchmarks.solving
	$(BIN)/python -m benchmarks.optima
	$(BIN)/python -m benchmarks.pages
	$(BIN)/python -m benchmarks.studies
	$(BIN)/python -m benchmarks.decisions

docs: compiled browser office  ## Remake the column reference and the guide's pictures
	$(BIN)/python -m docs.remake

lock: $(BIN)/uv  ## Pin the newest versions that pyproject.toml allows
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --upgrade --quiet \
		--no-python-downloads --no-header --no-annotate --output-file requirements.lock

browser:
	@command -v chromium >/dev/null || command -v chromium-browser >/dev/null || command -v google-chrome >/dev/null || \
		$(call APT_INSTALL,chromium fonts-liberation) || \
		echo "Chromium could not be installed, so the browser tests will be skipped."

# apt runs one install at a time, so each of these waits for the one before.
glpk: | browser
	@command -v glpsol >/dev/null || $(call APT_INSTALL,glpk-utils) || \
		echo "GLPK could not be installed, so its test will be skipped."

office: | glpk
	@{ command -v loimpress && command -v localc && command -v pdftotext; } >/dev/null || \
		$(call APT_INSTALL,libreoffice-calc libreoffice-impress poppler-utils) || \
		echo "LibreOffice could not be installed, so its tests will be skipped."

$(BIN)/uv: | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or later is needed: make PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml requirements.lock | $(BIN)/python
	@echo "Installing into $(VENV). The first time takes a minute or two."
	$(INSTALL) .
	@$(CBC_ON_A_MAC)
	@$(BYTECODE)
	@$(COMPILE)
	@touch $@

$(VENV)/.installed-dev: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) '.[dev]'
	@$(CBC_ON_A_MAC)
	@$(BYTECODE)
	@touch $@

compiled: $(VENV)/.compiled-dev

$(VENV)/.compiled-dev: $(VENV)/.installed-dev
	@$(COMPILE)
	@touch $@ $(VENV)/.installed
