# Each target sets up what it needs, in .venv. Given: Python 3.11 or later, Rust 1.89 or
# later and a C compiler.
PYTHON ?= python3
BIN := .venv/bin
EXTENSION := python/branchwave/_core.abi3.so
RUST := Cargo.toml Cargo.lock $(shell find rust -name '*.rs' -o -name Cargo.toml)
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal
export PYO3_PYTHON := $(abspath $(BIN)/python)

.PHONY: demo test test-crate test-slow lowest lint docs packages benchmark clean

demo: $(EXTENSION)
	$(BIN)/python examples/demo.py

# The extension compiles mostly on one core, so the crate is tested meanwhile.
test: .venv/has-build .venv/has-test
	$(MAKE) --jobs 2 $(EXTENSION) test-crate
	$(PYTEST) -m "not slow"

test-crate:
	MAKEFLAGS= cargo test --locked

test-slow: $(EXTENSION) .venv/has-test
	$(PYTEST) -m slow

lowest: $(EXTENSION) .venv/has-lowest
	.ci/check-lowest

lint: .venv/has-lint .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings

# The manual as a site, in site/. It executes the tutorial, and fails on a broken link.
docs: $(EXTENSION) .venv/has-docs
	$(BIN)/mkdocs build

packages: .venv/has-build
	.ci/check-packages

# All of them, or some: make benchmark ONLY="classic qmc"
benchmark: $(EXTENSION) .venv/has-benchmark
	cargo build --release --package scalar-recursion
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks $(ONLY)

clean:
	rm -rf .venv target dist site $(EXTENSION)

$(BIN)/python:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --upgrade "pip>=25.1"

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --group $*
	touch $@

# maturin refuses to choose between a virtual environment and an active conda one.
$(EXTENSION): $(RUST) .venv/has-build
	env -u CONDA_PREFIX VIRTUAL_ENV=$(abspath .venv) $(BIN)/maturin develop --release --locked
	touch $@
