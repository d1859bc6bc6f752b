# Needs only python3 and make. `make PYTHON=python3.11 VENV=.venv-3.11 ...` picks another stack.
PYTHON ?= $(shell python3 scripts/newest_python.py)
VENV ?= .venv
PINS ?= constraints.txt
EXTRAS ?= dev
BIN := $(VENV)/bin
READY := $(VENV)/.installed
PYTEST := $(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal

.PHONY: demo test test-all test-rest costs quick quick-scalar field-grid tour libraries notebooks run-notebooks docs lint lock clean

demo: $(READY)  ## the main jobs on shipped data, with tables and pictures left in demo/
	@mkdir -p demo
	$(BIN)/bayesburr fit bearings --family burrx --seed 1 --plot demo/bearings.png > demo/bearings.txt
	@echo >> demo/bearings.txt
	$(BIN)/bayesburr fit bearings --family burrx --method mle --plot demo/bearings-mle.png >> demo/bearings.txt
	$(BIN)/bayesburr records wang_shi_records --method eb --fixed c=3,scale=1 --prob 0.9 --plot demo/records.png > demo/records.txt
	@cat demo/*.txt
	@echo; echo "Tables and pictures are in demo/"

test: $(READY)  ## the tests, without the costliest
	$(PYTEST) -m "not exhaustive"

test-all: $(READY)
	$(PYTEST)

test-rest: $(READY)  ## what `make test` leaves out
	$(PYTEST) -m exhaustive

costs: $(READY)  ## time every test, and so sort them into these subsets
	$(PYTEST) --record-costs

quick: $(READY)  ## the first case of each test that takes under a second
	$(PYTEST) -m "not slow and not further"

quick-scalar: $(READY)  ## the same without vector extensions, which move the last bits
	NPY_DISABLE_CPU_FEATURES="$$($(BIN)/python scripts/vector_extensions.py)" $(MAKE) quick

field-grid: $(READY)  ## the defaults on simulated field data; ARGS=--help for its options
	$(BIN)/python -m benchmarks.field_grid $(ARGS)

tour: $(READY)  ## a short run through every public call
	$(BIN)/python -m pytest -q tests/test_tour.py

libraries: $(READY)  ## the tests that depend most on the versions of other packages
	$(PYTEST) tests/ppl/test_changed_data.py tests/ppl/test_precision.py \
		tests/methods/bayes/test_libraries.py tests/storage/test_labels.py tests/native/test_kernel.py

notebooks: $(READY)  ## open the notebooks in JupyterLab
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[notebooks]"
	$(BIN)/jupyter lab notebooks

run-notebooks: $(READY)  ## run them all; with ARGS=--store, keep their outputs
	$(BIN)/python scripts/run_notebooks.py $(ARGS)

docs: $(READY)  ## build the manual in site/
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lock:  ## refresh the pinned versions; needs uv
	uv pip compile --quiet --upgrade --universal --python-version 3.11 --extra dev --extra notebooks \
		--no-header --no-annotate --output-file constraints.txt pyproject.toml
	uv pip compile --quiet --upgrade --python-version 3.11 --resolution lowest-direct --extra test \
		--extra dask --no-header --no-annotate --output-file constraints-lowest.txt pyproject.toml

clean:
	rm -rf .venv* demo dist site

$(READY): pyproject.toml $(PINS)
	$(PYTHON) scripts/make_venv.py $(VENV)
	$(BIN)/python -m pip install --quiet --constraint $(PINS) --editable ".[$(EXTRAS)]"
	touch $@
