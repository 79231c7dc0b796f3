# Each target makes the virtual environment it needs. Choose another with PYTHON= or VENV=.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# The tests compare with SzCORE's scorer. It asks for Python 3.12, but runs on 3.11.
SZCORE = --no-deps --ignore-requires-python szcore-evaluation==0.0.7 epilepsy2bids==0.0.7

.PHONY: demo test lint docs figures bench detector

demo: $(VENV)/.has-base
	$(BIN)/sktqwt demo --report demo-review.html

test: $(VENV)/.has-test
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/.has-dev $(VENV)/eslint/eslint.config.mjs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/node $(VENV)/eslint/node_modules/eslint/bin/eslint.js -c $(VENV)/eslint/eslint.config.mjs sktqwt/viz/pages
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml
	$(BIN)/check-jsonschema --builtin-schema vendor.citation-file-format CITATION.cff

docs: $(VENV)/.has-dev
	$(BIN)/sphinx-build -W --keep-going -q docs docs/_build/html

# Draws the guides' images again, by running the code on their pages.
figures: $(VENV)/.has-base
	for page in $$(grep -rl --include='*.rst' '^>>> plt.show()' docs/guides); do \
	    $(BIN)/python tests/manual/runner.py $$page --save-figures || exit 1; done

# The peers hold back NumPy and numba, so they get an environment of their own.
bench:
	$(MAKE) VENV=$(VENV)-bench $(VENV)-bench/.has-bench
	$(VENV)-bench/bin/python -m pip install --quiet --no-deps epycom  # it asks for NumPy 1, but runs on 2
	$(VENV)-bench/bin/python -m benchmarks $(SUITES)

# Retrains the shipped detector from the real data; see docs/development/contributing.rst.
detector: $(VENV)/.has-base
	$(BIN)/python -m benchmarks.train_detector "$(or $(SKTQWT_TEST_DATA),$(error Set SKTQWT_TEST_DATA))"

# The dev extra brings Node.js.
$(VENV)/eslint/eslint.config.mjs: .ci/eslint.config.mjs $(VENV)/.has-dev
	PATH="$(abspath $(BIN)):$$PATH" npm install --silent --prefix $(@D) eslint@10 @eslint/js@10 globals@17
	cp $< $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("sktqwt needs Python 3.11 or later: run make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	@echo "Installing into $(VENV); this takes a minute or two."
	$(BIN)/python -m pip install --quiet --editable '.$(if $(filter base,$*),,[$*])'
	$(if $(filter test dev,$*),$(BIN)/python -m pip install --quiet $(SZCORE))
	touch $@ $(VENV)/.has-base $(if $(filter dev,$*),$(VENV)/.has-test)
