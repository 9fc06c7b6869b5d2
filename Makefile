PYTHON ?= python3
VENV ?= .venv
BIN = $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)

.PHONY: lab test lint figures results compare

lab: $(VENV)/.installed  ## fetch the benchmark files if possible, and open JupyterLab
	$(BIN)/toplib fetch || echo "Going on with the built-in instances."
	$(BIN)/jupyter lab notebooks/00_start_here.ipynb --ServerApp.root_dir=. \
		--LabApp.news_url=None --LabApp.extension_manager=readonly \
		--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate \
		$(if $(filter 0,$(shell id -u)),--allow-root) $(ARGS)

test: $(VENV)/.dev  ## all tests, which include running every notebook and its exercises
	TOPLIB_OFFLINE=1 $(BIN)/pytest $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

figures: $(VENV)/.installed  ## run the notebooks without a browser and rewrite figures/
	$(BIN)/toplib figures $(ARGS)

results: $(VENV)/.peers  ## fill in a file of data/results/: NAME=two_phase ARGS=--fresh
	$(BIN)/python benchmarks/recompute.py $(NAME) $(ARGS)

compare: $(VENV)/.peers  ## ours, PyVRP and OR-Tools at equal time: ARGS="p4.2.k --time-limit 2"
	$(BIN)/python benchmarks/peers.py $(ARGS)

$(BIN)/python:
	$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'toplib needs Python 3.11+')"
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -e .
	touch $@

$(VENV)/.dev $(VENV)/.peers: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -e ".[$*]"
	touch $(VENV)/.installed $@
