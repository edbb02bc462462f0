PYTHON ?= python3
BIN := .venv/bin
UV := $(BIN)/uv
INSTALL := $(UV) pip install --quiet --python $(BIN)/python
PIN := $(UV) pip compile --quiet --universal --no-header --no-annotate --python-version 3.11

# Every workflow job imports the same modules: they must be compiled once, not each time.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-lowest lint format generate pictures pins detector

demo: .venv/.installed
	$(BIN)/chordwise run .

test: .venv/.installed-dev
	$(BIN)/pytest --numprocesses auto --dist loadfile

# The oldest versions that pyproject.toml allows, in an environment of their own.
test-lowest: | $(UV)
	$(UV) venv --quiet --clear --python $(BIN)/python .venv/lowest
	$(UV) pip install --quiet --python .venv/lowest --resolution lowest-direct --editable .
	$(UV) pip install --quiet --python .venv/lowest --editable '.[dev]'
	.venv/lowest/bin/pytest $(or $(TESTS),--numprocesses auto --dist loadfile)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

format: .venv/.installed-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile workflow

# Trains the detector's networks afresh, in 30 to 70 minutes. Nothing else needs torch.
detector: .venv/.installed
	$(BIN)/python -m pip install --quiet --requirement training/requirements.txt
	$(BIN)/python -m training.train .chordwise/training src/chordwise/imaging/detectors/weights

generate: .venv/.installed
	$(BIN)/python tools/generate.py

# The manual's pictures, from a run of the tutorial. CHROME names Chromium or Chrome.
pictures: .venv/.installed
	$(BIN)/python tools/tutorial.py --browser "$(or $(CHROME),chromium)"

pins: $(UV)
	$(PIN) pyproject.toml --output-file requirements.txt
	$(PIN) pyproject.toml --extra dev --constraint requirements.txt --output-file requirements-dev.txt
	$(MAKE) generate

# uv installs in a tenth of pip's time.
$(UV):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "chordwise needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv==0.13.15

.venv/.installed: requirements.txt pyproject.toml | $(UV)
	@echo "Installing into .venv"
	$(INSTALL) --requirement requirements.txt --editable .
	@touch $@

.venv/.installed-dev: requirements-dev.txt .venv/.installed
	$(INSTALL) --requirement requirements-dev.txt
	@touch $@
