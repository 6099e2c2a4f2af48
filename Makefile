# Every target makes the virtual environment that it needs.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e

.PHONY: bench compare test lint

bench: $(VENV)/.base
	$(BIN)/v2vmatch bench --preset quick --out out/quick

compare: $(VENV)/.base
	$(BIN)/v2vmatch compare

# The kernels are compiled first, or each test process would compile them for itself.
test: $(VENV)/.test
	$(BIN)/python -c "import v2vmatch.solvers.overlap.lagrangian, v2vmatch.solvers.running.batch"
	$(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4 --dist worksteal

# mypy cannot follow the mapping of folders to packages, so it gets a copy in the installed shape.
lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed && cp -R api build/typed/v2vmatch
	cp -R formulations instances solvers bench reports build/typed/v2vmatch
	rm -rf build/typed/v2vmatch/bench/suite
	$(BIN)/mypy build/typed/v2vmatch examples

$(VENV)/.base: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("v2vmatch needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) .
	@touch $@

$(VENV)/.test: $(VENV)/.base
	$(INSTALL) ".[test,dask]"
	$(INSTALL) ".[peers]" || echo "The peers could not be installed (lapjv needs a C++ compiler). Their tests will skip."
	@touch $@

$(VENV)/.lint: $(VENV)/.test
	$(INSTALL) ".[lint]"
	@touch $@
