PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
DOWNLOADED := deploy/wheels/downloaded
IMAGE ?= rca-rail:local
LOCAL_BASE := rca-rail-base:local

.PHONY: help install demo test test-long lint breaking release-contract proto docs picture wheel base-image images

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-18s%s\n", $$1, $$2}' Makefile

install: $(INSTALLED) ## Create .venv, with .venv/bin/rca and the development tools

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "RCA Rail needs Python 3.11 or later: make PYTHON=...")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	@$(BIN)/python -m compileall -q libs services
	@touch $@

demo: install ## Run the demo on the live services, with the console, and write build/demo.html
	$(BIN)/rca run demo --live --report build/demo.html

test: install ## Run the whole suite
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

test-long: install ## Run the suite with the long runs at full size
	RCA_LONG=1 $(MAKE) test

lint: install ## Check style, types, imports, the protos and the generated stubs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint
	$(BIN)/python tools/generate_stubs.py --check

breaking: install ## Check that proto/ breaks nothing in the last release's contract
	$(BIN)/buf breaking --against proto/released.binpb

release-contract: install ## Make proto/ the contract that later changes must keep, at a release
	$(BIN)/buf build --exclude-source-info --output proto/released.binpb

proto: install ## Generate the stubs in libs/rca_api from proto/
	$(BIN)/buf lint
	$(BIN)/python tools/generate_stubs.py

docs: install ## Write the docs pages that follow from the code
	$(BIN)/python tools/generate_tables.py
	$(BIN)/python tools/generate_reference.py
	$(BIN)/python tools/generate_traceability.py
	$(BIN)/rca schema > docs/scenario.schema.json

picture: install ## Take the README's picture of the console, docs/console.png (needs chromium)
	$(BIN)/python tools/screenshots.py demo --at 172 --select RB3 --output docs/console.png

base-image: ## Build a base image with debootstrap, where none can be pulled (as root)
	docker image inspect $(LOCAL_BASE) >/dev/null 2>&1 || deploy/build-base-image $(LOCAL_BASE)

wheel: install ## Build the wheel, in build/wheel
	rm -rf build/wheel
	$(BIN)/python -m hatchling build --target wheel --directory build/wheel

$(DOWNLOADED): pyproject.toml constraints.txt | wheel
	$(BIN)/python -m pip download --quiet --constraint constraints.txt --only-binary :all: --python-version 3.11 \
		--dest deploy/wheels build/wheel/*.whl
	rm deploy/wheels/rca_rail-*.whl
	@touch $@

images: base-image wheel $(DOWNLOADED) ## Build the compose system's image on the local base, from wheels
	docker build --file deploy/Dockerfile --tag $(IMAGE) --network none \
		--build-arg BASE_IMAGE=$(LOCAL_BASE) --build-arg OFFLINE=1 .
