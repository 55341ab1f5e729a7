# Every target sets up what it needs in .venv. Choose the interpreter with PYTHON=python3.12.
PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest

.PHONY: report test lint docs gallery install-test lowest-test bench

# make report NETWORK=contacts.csv
report: .venv/has-core
	$(BIN)/hubspread report $(if $(NETWORK),"$(NETWORK)")

test: .venv/has-dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile -q

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

docs: .venv/has-dev
	$(BIN)/mkdocs build --strict --quiet

gallery: .venv/has-core
	sed -n '/^```python/,/^```$$/{/^```/!p;}' docs/gallery.md \
		| (cd docs/images/gallery && MPLBACKEND=agg ../../../$(BIN)/python -)

install-test: .venv/has-dev
	$(BIN)/pytest -q -m install -n 2

# The tests that lean most on other libraries, on the lowest versions that pyproject.toml allows.
lowest-test: .venv/has-dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct \
		--only-binary :all: --requirements pyproject.toml --extra cluster --extra parquet
	$(BIN)/uv pip install --quiet --python $(LOWEST) --editable . pytest hypothesis igraph openpyxl
	NUMBA_CACHE_DIR="$(CURDIR)/$(LOWEST)/numba" $(LOWEST)/bin/pytest -q --disable-warnings \
		src tests/test_public_interface.py tests/formats/tables/test_frames.py \
		$(patsubst %,tests/formats/test_%.py,contact_lists published reading writing) \
		tests/base/test_numba_internals.py tests/*/test_caching.py tests/*/test_storage.py \
		tests/*/test_cluster_trouble.py

# make bench NETWORKS=folder adds the public networks in that folder, and GRAPH_TOOL_PYTHON=path
# names a Python that has graph-tool.
bench: .venv/has-bench
	$(BIN)/python -m benchmarks $(if $(NETWORKS),--networks "$(NETWORKS)")

$(BIN)/python:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed; name it with PYTHON=...")'
	$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(if $(filter core,$*),,[$*])"
	touch $@
