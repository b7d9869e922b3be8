PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
KERNEL_SOURCES := $(shell grep -rl --include='*.py' '^. cython:' sparselp) \
	$(shell find sparselp -name '*.pxd')

.PHONY: demo test test-slow lint build clean
.NOTPARALLEL:

demo: build
	$(BIN)/sparselp solve examples/roastery.mps

test: lint build
	$(BIN)/pytest -n auto

test-slow: $(VENV)/dev.stamp build
	$(BIN)/pytest -m slow

lint: $(VENV)/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# A compiled kernel hides its source, so an edit counts only after this.
build: $(VENV)/kernels.stamp

clean:
	rm -rf build dist *.egg-info $(VENV)/*.stamp
	find sparselp -name '*.so' -delete

$(VENV)/setup.stamp: pyproject.toml setup.py scripts/setup.sh
	PYTHON="$(PYTHON)" scripts/setup.sh $(VENV)
	touch $@

$(VENV)/dev.stamp: $(VENV)/setup.stamp
	$(BIN)/pip install --quiet --no-build-isolation --editable '.[dev]'
	touch $@

$(VENV)/kernels.stamp: $(VENV)/setup.stamp $(KERNEL_SOURCES)
	$(BIN)/python setup.py --quiet build_ext --inplace
	touch $@
