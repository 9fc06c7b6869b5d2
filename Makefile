# Paths are quoted and never name a target, so that they may hold spaces.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
LOG = $(VENV)/prepare.log
PYTEST = TOPLIB_OFFLINE=1 "$(BIN)/pytest" -n auto --maxprocesses=4 --maxschedchunk=1
export PATH := $(shell case "$(VENV)" in (/*) ;; (*) printf '%s/' "$$PWD" ;; esac)$(BIN):$(PATH)
# The extras are installed without bytecode, so the first import of a module must be able to keep it.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: lab test test-files test-slow test-oldest lint figures results compare site test-site
.PHONY: venv installed dev peers site-extra ipywidgets7 oldest

lab: installed  ## open JupyterLab, while the files are fetched and the methods compiled
	@echo "Fetching and compiling in the background; the log is $(LOG)."
	@{ "$(BIN)/toplib" prepare >"$(LOG)" 2>&1 || { tail -n 1 "$(LOG)"; \
		echo "The notebooks run without this step. Its log is $(LOG)."; } >&2; } &
	"$(BIN)/jupyter" lab notebooks/00_start_here.ipynb --ServerApp.root_dir=. \
		--LabApp.news_url=None --LabApp.extension_manager=readonly \
		--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate \
		$(if $(filter 0,$(shell id -u)),--allow-root) $(ARGS)

test: dev  ## the package's tests, and every notebook with its exercises
	"$(BIN)/toplib" prepare --no-fetch
	$(PYTEST) -m "not slow" --dist loadfile $(ARGS)

test-files: dev  ## what `make test` skipped for want of the benchmark files, once they are there
	$(PYTEST) --with-files --dist loadfile $(ARGS)

test-slow: dev ipywidgets7  ## the rest: browsers, TeX, installing, and the released notebooks
	$(PYTEST) -m slow $(ARGS)

test-oldest: oldest  ## the quick tests, with the oldest versions that pyproject.toml allows
	TOPLIB_OFFLINE=1 "$(VENV)/oldest/bin/python" -m pytest -W ignore::DeprecationWarning \
		tests/test_oldest.py tests/core tests/plots $(ARGS)

lint: dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"

figures: installed  ## run the notebooks without a browser and rewrite figures/
	"$(BIN)/toplib" figures $(ARGS)

site: site-extra  ## build the course as a static site in site/, and check its links
	"$(BIN)/python" -m website site

test-site: dev site  ## that, and then try the site in Chromium
	"$(BIN)/pytest" website/tests $(ARGS)

results: peers  ## fill in a file of data/results/: NAME=two_phase ARGS=--fresh
	"$(BIN)/python" benchmarks/recompute.py $(NAME) $(ARGS)

compare: peers  ## ours, PyVRP and OR-Tools at equal time: ARGS="p4.2.k --time-limit 2"
	"$(BIN)/python" benchmarks/peers.py $(ARGS)

venv:  # one without a working Python and pip is half built, and is built again
	@"$(BIN)/python" -c "import pip" 2>/dev/null && exit; set -e; \
	$(PYTHON) -c "import sys; sys.exit('toplib needs Python 3.11+' if sys.version_info < (3, 11) else 0)"; \
	$(PYTHON) -c "import ensurepip, venv" 2>/dev/null || { \
		echo "$(PYTHON) cannot build a virtual environment. On Debian or Ubuntu, run" \
			"'sudo apt install python3-venv', and then make again." >&2; exit 1; }; \
	if [ -f "$(VENV)/pyvenv.cfg" ]; then \
		rm -f "$(BIN)"/python* "$(VENV)"/.installed "$(VENV)"/.dev "$(VENV)"/.peers \
			"$(VENV)"/.site-extra; fi; \
	echo "Building $(VENV)."; $(PYTHON) -m venv "$(VENV)"

installed dev peers site-extra: venv  # each leaves a stamp once pip has succeeded
	@[ -f "$(VENV)/.$@" ] && [ ! pyproject.toml -nt "$(VENV)/.$@" ] && exit; set -e; \
	echo "Installing toplib and its dependencies, which takes a few minutes."; \
	"$(BIN)/python" -m pip install --quiet $(if $(filter installed,$@),,--no-compile) \
		-e ".$(if $(filter installed,$@),,[$(@:-extra=)])"; \
	touch "$(VENV)/.installed" "$(VENV)/.$@"

ipywidgets7: dev  # Colab's version, off the path, for tests/widgets/test_version_7.py
	@[ -d "$(VENV)/$@/ipywidgets" ] || "$(BIN)/python" -m pip install --quiet --no-deps \
		--upgrade --target "$(VENV)/$@" ipywidgets==7.7.1 ipython_genutils

oldest: venv  # an environment of its own, inside the usual one
	@[ -f "$(VENV)/$@/bin/python" ] || $(PYTHON) -m venv "$(VENV)/$@"
	@"$(VENV)/$@/bin/python" -m pip install --quiet --no-compile -e . pytest hypothesis \
		--constraint tests/oldest.txt
