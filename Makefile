PYTHON ?= python3
BIN := .venv/bin
BENCHMARKS := run overlap tables tls analysis signing fitting traffic traffic_network longitudinal tracks region

.PHONY: setup system test lint report generated benchmarks swiss

setup: system .venv/installed

system:
	@sh scripts/system-packages.sh $(PYTHON)

.venv/installed: pyproject.toml constraints.txt | system
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	$(BIN)/python -m compileall -q crmspec
	touch $@

test: setup
	$(BIN)/python -m pytest -q -n 2

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

report: setup
	$(BIN)/crmspec run scenarios/eur-sam-2016/scenario.yaml --out out/eur-sam-2016

generated: setup
	$(BIN)/crmspec schema > schemas/scenario.schema.json
	$(BIN)/crmspec schema --results > schemas/results.schema.json
	$(BIN)/python scripts/reference.py > docs/reference.md

benchmarks: setup
	@status=0; for name in $(BENCHMARKS); do echo "== $$name"; $(BIN)/python benchmarks/$$name.py || status=1; done; exit $$status

# Downloads the wheel of `traffic`, which holds a real day of tracks.
swiss: setup
	$(BIN)/python benchmarks/tracks_swiss.py
