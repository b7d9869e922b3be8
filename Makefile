PYTHON ?= python3
VENV ?= .venv
EXTRA ?= dev
BIN := $(VENV)/bin
KERNEL_SOURCES := $(shell grep -rl --include='*.py' '^. cython:' sparselp) \
	$(shell find sparselp -name '*.pxd')

.PHONY: demo test test-slow lint build wheel clean
.NOTPARALLEL:

demo: build
	$(BIN)/sparselp solve examples/roastery.mps

test: lint build
	$(BIN)/pytest -n auto

test-slow: $(VENV)/$(EXTRA).stamp build
	$(BIN)/pytest -m slow

lint: $(VENV)/$(EXTRA).stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# A compiled kernel hides its source, so an edit counts only after this. Bytecode is written as an
# install would, since an environment that caches none would compile the source in each first solve.
build: $(VENV)/kernels.stamp
	@$(BIN)/python -m compileall -q sparselp

# Built in a clean environment, then tagged with the oldest glibc that it runs on.
wheel:
	rm -rf build/wheel build/lib.* build/bdist.* dist/*.whl
	$(PYTHON) -m venv build/wheel/tools
	build/wheel/tools/bin/pip install --quiet build auditwheel patchelf
	build/wheel/tools/bin/python -m build --wheel --outdir build/wheel
	PATH="$(CURDIR)/build/wheel/tools/bin:$$PATH" auditwheel repair --strip -w dist build/wheel/*.whl

clean:
	rm -rf build dist *.egg-info $(VENV)/*.stamp
	find sparselp -name '*.so' -delete

$(VENV)/setup.stamp: pyproject.toml setup.py scripts/setup.sh
	PYTHON="$(PYTHON)" scripts/setup.sh $(VENV)
	touch $@

# Most modules of the extras are never imported, so compiling them all would be wasted.
$(VENV)/$(EXTRA).stamp: $(VENV)/setup.stamp
	$(BIN)/pip install --quiet --no-compile --no-build-isolation --editable '.[$(EXTRA)]'
	touch $@

$(VENV)/kernels.stamp: $(VENV)/setup.stamp $(KERNEL_SOURCES)
	$(BIN)/python setup.py --quiet build_ext --inplace
	touch $@
