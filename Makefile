PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
READY := .venv/.installed
RUN := $(BIN)/python -m groundfit run $(if $(JOBS),--jobs $(JOBS))
STAGES := ingest reduce fit compare export report

.NOTPARALLEL:
.PHONY: all $(STAGES) check open serve test lint docs validate fuzz bench examples remove-examples clean help

all: $(READY) ## Bring every result up to date. JOBS=N sets the number of workers
	@$(RUN)

$(STAGES): $(READY) ## Run as far as that stage
	@$(RUN) --until $@

check: $(READY) ## List every problem in the raw files and configs
	@$(BIN)/python -m groundfit check

open: $(READY) ## Bring the report up to date, and open it in a browser
	-@$(RUN)
	@$(BIN)/python -c "import pathlib, webbrowser; webbrowser.open(pathlib.Path('processed/report/index.html').resolve().as_uri())"

serve: $(READY) ## Open the page on which files are added
	@$(BIN)/python -m groundfit serve

test: $(READY)-dev ## Run the tests
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto

lint: $(READY)-dev ## Run ruff, and mypy in strict mode
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(READY) ## Write the reference pages and the JSON Schema again, from the declarations
	$(BIN)/python -m groundfit.api.reference docs/models.md
	$(BIN)/python -m groundfit.findings.reference docs/findings.md
	$(BIN)/python -m groundfit.exports.schema docs/parameters.schema.json

validate: $(READY)-dev ## Write docs/validation.md again, from outside data and simulations
	$(BIN)/python -m validation

fuzz: $(READY)-dev ## Feed damaged files to the readers for five minutes
	$(BIN)/python -m validation.forms.fuzz 300

bench: $(READY)-dev ## Measure speed and memory
	$(BIN)/python -m pip install --quiet -c requirements.txt -r benchmarks/requirements.txt || echo "The rival solvers were not installed."
	$(BIN)/python -m benchmarks

examples: $(READY) ## Write the made-up examples again
	$(BIN)/python -m groundfit.examples .

remove-examples: $(READY) ## Remove the examples that are still as shipped
	@$(BIN)/python -m groundfit remove-examples

clean: $(READY) ## Delete what groundfit wrote under processed/
	@$(BIN)/python -m groundfit clean

help: ## List these targets
	@sed -n 's/^$$(STAGES)/$(STAGES)/; s/^\([a-z -]*\):.*## /\1:\n    /p' Makefile

$(READY): pyproject.toml requirements.txt
	@$(PYTHON) make.py install

$(READY)-dev: $(READY)
	@$(PYTHON) make.py install-dev
