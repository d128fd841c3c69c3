# make demo    the arbiter example on the embedded Yosys; needs Python alone
# make test    lint, types and tests, after installing what they lack
# make setup   all of that set-up, and the plugin for the system Yosys
# make figures PAPER=DIR WIDE=DIR PEER='COMMAND'    those of docs/performance.md, in build/figures

PYTHON ?= python3
DEBIAN_PACKAGES := g++ yosys yosys-dev iverilog berkeley-abc qflow-tech-osu018 depqbf nextpnr-ice40 verilator

SUDO := $(if $(filter 0,$(shell id -u)),,sudo)
VENV_PYTHON := .venv/bin/python
# An editable install holds the checkout's path, so a checkout that has moved installs again.
STAMP := .venv/installed-$(firstword $(shell pwd | cksum))
FIGURES := $(addprefix figures-,wide paper blocks parts hard-parts arbiter-parts quick-parts large-parts sl-parts block-parts methods)

.PHONY: figures $(FIGURES) compiled demo test lint setup system-packages plugin clean
.NOTPARALLEL:

demo: $(STAMP)
	PATH="$$PWD/.venv/bin:$$PATH" $(MAKE) -C examples/arbiter demo

test: compiled lint
	$(VENV_PYTHON) -m pytest -q -n auto

lint: $(STAMP)-dev
	$(VENV_PYTHON) -m ruff check
	$(VENV_PYTHON) -m ruff format --check
	$(VENV_PYTHON) -m mypy

setup: system-packages $(STAMP)-dev plugin

# Where Python may not write bytecode, each process of a test or a benchmark would compile the source anew.
compiled: setup
	$(VENV_PYTHON) -m compileall -q plugin engine bench

plugin: $(STAMP)-dev system-packages
	@if [ -w "$$(yosys-config --datdir)" ]; \
	then $(VENV_PYTHON) -m synthctl install-plugin; \
	else $(VENV_PYTHON) -m synthctl install-plugin --dest build; fi

system-packages:
	@if ! command -v dpkg-query >/dev/null; then \
	    echo "This is not Debian. Make sure that you have the like of: $(DEBIAN_PACKAGES)"; exit 0; \
	fi; \
	missing=$$(for package in $(DEBIAN_PACKAGES); do \
	    dpkg-query -W -f '$${Status}' $$package 2>/dev/null | grep -q 'ok installed' || echo $$package; \
	done); \
	if [ -n "$$missing" ]; then \
	    echo Installing $$missing; \
	    $(SUDO) apt-get update -qq && \
	    $(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $$missing; \
	fi

$(VENV_PYTHON):
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Set PYTHON to Python 3.11 or later.")'
	$(PYTHON) -m venv --clear .venv || { rm -rf .venv; exit 1; }

$(STAMP): pyproject.toml | $(VENV_PYTHON)
	$(VENV_PYTHON) -m pip install -q --disable-pip-version-check -e .
	touch $@

$(STAMP)-dev: pyproject.toml | $(VENV_PYTHON)
	$(VENV_PYTHON) -m pip install -q --disable-pip-version-check -e '.[dev]'
	touch $(STAMP) $@

# The suites' references are the files PAPER.tsv and WIDE.tsv. A run that was stopped goes on where it was.
BENCH := $(VENV_PYTHON) -m bench
ON_PAPER := "$$PAPER" --reference "$${PAPER%/}.tsv" --group 'arbiters=amba*,genbuf*' --group 'datapaths=add*,mult*'
ON_WIDE := "$$WIDE" --reference "$${WIDE%/}.tsv"
BOTH_EFFORTS := --config 'default=' --config 'quick=--effort 0'
# For the ablation: a game of a few seconds from each family.
SAMPLE := add20y,amba3b4unrealy,amba3c5y,beemandrsn7f1*,cnt20n,cycle_sched_4_2_1,driver_a8n,factory_assembly_5x3*
SAMPLE := $(SAMPLE),genbuf6c3y,load_2c*,ltl2dba_alpha5*,ltl2dpa_C26*,moving_obstacle_8x8*,mult9,mult*dyn*

MEASURE_paper := $(BENCH) $(ON_PAPER) $(BOTH_EFFORTS) --config 'sl=--method sl' --peer "peer=$$PEER" --trust-peers
MEASURE_wide := $(BENCH) $(ON_WIDE) $(BOTH_EFFORTS)
MEASURE_blocks := $(BENCH).blocks
MEASURE_parts := $(BENCH) "$$PAPER" $(ON_WIDE) --only '$(SAMPLE)' --timeout 15 --config 'default=' \
    --without clusters static-order sat localization first-seed second-seed sl \
    constants copies mutexes projection control-order rewiring settling probe grace overtime
MEASURE_hard-parts := $(BENCH) $(ON_WIDE) --only 'driver_d8y,load_full_6*' --timeout 30 --config 'default=' \
    --without forward first-seed control-order
MEASURE_arbiter-parts := $(BENCH) "$$PAPER" --only 'amba4c7y,amba7b5y,genbuf10b4y,genbuf12c3y' --config 'default=' \
    --without clusters second-seed projection settling probe grace
MEASURE_quick-parts := $(BENCH) "$$PAPER" --only 'amba3f9y,amba4c7y,amba5c5y,genbuf7f7y,genbuf1[06][bc]*' \
    --timeout 15 --config 'quick=--effort 0' --without second-seed mutexes projection whole-invariant \
    split-invariant haste quick-bound sat-handicap stages proof-halves
MEASURE_large-parts := $(BENCH) "$$PAPER" --only 'amba5f17y,amba6f21y' --config 'quick=--effort 0' \
    --without static-weight rest
MEASURE_sl-parts := $(BENCH) "$$PAPER" --only 'amba3b5y,amba3c5y,genbuf6c3y,genbuf8b4y,add20y,mult8' --timeout 15 \
    --config 'sl=--method sl' --without one-way kept-models monitor-gates second-order
MEASURE_block-parts := $(BENCH).blocks --only /typical --ablate --timeout 20
MEASURE_methods := $(BENCH) $(ON_PAPER) --preset methods --timeout 15 --stop-after 1 --side-by-side 2

# A fault in one part fails the whole, but only after the other parts have run.
figures:
	@test -n "$$PAPER" -a -n "$$WIDE" -a -n "$$PEER" || { echo "Set PAPER, WIDE and PEER; see docs/performance.md."; exit 2; }
	$(MAKE) -k $(FIGURES)

$(FIGURES): figures-%: compiled
	$(MEASURE_$*) --out build/figures/$*

clean:
	rm -rf build dist .mypy_cache .pytest_cache .ruff_cache
