# Every target makes the virtual environment that it needs.
PYTHON ?= python3
VENV ?= .venv
# The extras that the tests can do without. `make test OPTIONAL=` leaves them out.
OPTIONAL ?= peers,models
BIN = $(VENV)/bin
COMMA = ,
LINKS = build/typed/v2vmatch
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: bench compare test lint kernels links

bench: $(VENV)/.base
	$(BIN)/v2vmatch bench --preset quick --out out/quick

compare: $(VENV)/.base
	$(BIN)/v2vmatch compare

test: kernels links
	$(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/.lint links
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The kernels are compiled before the tests, or each test process would compile them for itself.
kernels: $(VENV)/.test
	$(BIN)/python -c "import pkgutil, v2vmatch.solvers.kernels as k; \
	[__import__(m.name) for m in pkgutil.iter_modules(k.__path__, k.__name__ + '.')]"

# Editors and mypy cannot follow the mapping of folders to packages, so they get links in the installed shape.
links:
	@rm -rf $(LINKS) && mkdir -p $(LINKS) && cd $(LINKS) && \
	ln -s $(addprefix ../../../,$(filter-out %/__pycache__,$(wildcard api/*)) formulations instances solvers bench reports) .

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("v2vmatch needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

# Each environment holds the one before it, and takes a single run of pip.
$(VENV)/.base $(VENV)/.test $(VENV)/.lint: pyproject.toml constraints.txt | $(BIN)/pip

# Byte-compiling is left to the first import, since the tests use a small part of what is installed.
unexport PYTHONDONTWRITEBYTECODE
define INSTALL_EXTRAS
	$(INSTALL) --no-compile -e ".[$(EXTRAS)$(if $(OPTIONAL),$(COMMA)$(OPTIONAL))]" || { \
	echo "Trying again without the optional extras (lapjv needs a C++ compiler). Their tests will skip."; \
	$(INSTALL) --no-compile -e ".[$(EXTRAS)]"; }
endef

$(VENV)/.base:
	$(INSTALL) -e .
	@touch $@

$(VENV)/.test: EXTRAS = test,dask
$(VENV)/.test:
	$(INSTALL_EXTRAS)
	@touch $(VENV)/.base $@

$(VENV)/.lint: EXTRAS = test,dask,lint
$(VENV)/.lint:
	$(INSTALL_EXTRAS)
	@touch $(VENV)/.base $(VENV)/.test $@
