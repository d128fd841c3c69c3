# Monitor -> controller RTL -> standard cells -> gate-level simulation and proof.
#
#   SYNTHCTL_MONITOR = arbiter.sv
#   SYNTHCTL_OPTIONS = -reset rst
#   SYNTHCTL_LIBERTY = cells.lib
#   include $(shell synthctl flows)/synthctl.mk
#
# Include it after your first rule, or `synthctl` becomes the default goal. For several monitors,
# set the variables and include it once for each.

ifeq ($(filter grouped-target,$(.FEATURES)),)
$(error synthctl.mk needs GNU Make 4.3 or later)
endif
ifeq ($(strip $(SYNTHCTL_MONITOR)),)
$(error Set SYNTHCTL_MONITOR to the monitor's files before including synthctl.mk)
endif

_synthctl_flows := $(abspath $(dir $(lastword $(MAKEFILE_LIST))))

SYNTHCTL ?= synthctl
SYNTHCTL_YOSYS ?= $(_synthctl) yosys
SYNTHCTL_BUILD ?= build
SYNTHCTL_NAME ?= $(basename $(notdir $(firstword $(SYNTHCTL_MONITOR))))
SYNTHCTL_CACHE ?= $(SYNTHCTL_BUILD)/synthctl-cache
SYNTHCTL_LIBERTY ?= $(_synthctl_flows)/cells/demo.lib
SYNTHCTL_MODELS ?= $(wildcard $(addsuffix .v,$(basename $(SYNTHCTL_LIBERTY:.gz=))))
SYNTHCTL_SIMULATOR ?= icarus
SYNTHCTL_CYCLES ?= 10000
SYNTHCTL_SEED ?= 1
SYNTHCTL_PROOF_TIMEOUT ?= 120
SYNTHCTL_NEXTPNR ?= nextpnr-ice40 --hx1k --package tq144

ifeq ($(filter icarus yosys,$(SYNTHCTL_SIMULATOR)),)
$(error SYNTHCTL_SIMULATOR must be icarus or yosys, not '$(SYNTHCTL_SIMULATOR)')
endif

SYNTHCTL_DIR := $(SYNTHCTL_BUILD)/$(SYNTHCTL_NAME)
_synthctl := $(if $(findstring /,$(SYNTHCTL)),$(abspath $(SYNTHCTL)),$(SYNTHCTL))
_synthctl_quote = '$(subst ','\'',$1)'
_synthctl_words = $(foreach word,$1,$(call _synthctl_quote,$(word)))
_synthctl_in = $(addprefix $(SYNTHCTL_DIR)/,$1)

# The files that $1 includes, at any depth, beyond those in $2.
_synthctl_search := . $(patsubst -I%,%,$(filter -I%,$(subst -I ,-I,$(SYNTHCTL_OPTIONS)))) $(_synthctl_flows)
_synthctl_named = $(shell sed -n 's/.*`include[[:space:]]*"\([^" ]*\)".*/\1/p' $(call _synthctl_words,$1))
_synthctl_found = $(realpath $(foreach name,$(call _synthctl_named,$1),\
  $(name) $(addsuffix /$(name),$(dir $1) $(_synthctl_search))))
_synthctl_included = $(if $1,$1 $(call $0,$(filter-out $1 $2,$(call _synthctl_found,$1)),$1 $2))

# Each step's command is kept under the name of its target, so that a later include cannot change it.

_synthctl_read := read_synthctl $(if $(SYNTHCTL_CACHE),-cache $(SYNTHCTL_CACHE)) \
  -report $(SYNTHCTL_DIR)/report.json -vcd $(SYNTHCTL_DIR)/losing.vcd -testbench $(SYNTHCTL_DIR)/testbench.v \
  -rtl $(SYNTHCTL_DIR)/controller.tmp $(SYNTHCTL_OPTIONS) $(SYNTHCTL_MONITOR)
_synthctl_do_$(SYNTHCTL_DIR)/controller.v := $(SYNTHCTL_YOSYS) -q -p $(call _synthctl_quote,$(_synthctl_read))

_synthctl_map := read_verilog -sv controller.v; \
  synthctl -map -write-liberty cells.lib $(patsubst %,"%",$(abspath $(SYNTHCTL_LIBERTY))); \
  check -assert; tee -q -o mapped.txt stat -liberty cells.lib; write_verilog -noattr mapped.v
_synthctl_do_$(SYNTHCTL_DIR)/gates.v := cd $(SYNTHCTL_DIR) && rm -f cells.lib && \
  $(SYNTHCTL_YOSYS) -q -p $(call _synthctl_quote,$(_synthctl_map))

_synthctl_icarus := $(if $(SYNTHCTL_MODELS),,\
  $(_synthctl) yosys -q -p 'read_liberty -ignore_miss_func cells.lib; write_verilog -noattr cells.v' &&) \
  iverilog -g2012 -Ttyp -o simulation.vvp -s synthctl_testbench \
  -DCYCLES=$(SYNTHCTL_CYCLES) -DSEED=$(SYNTHCTL_SEED) \
  testbench.v gates.v $(or $(call _synthctl_words,$(abspath $(SYNTHCTL_MODELS))),cells.v) && \
  vvp -N simulation.vvp
_synthctl_yosys := $(_synthctl) yosys -p 'read_liberty -ignore_miss_func cells.lib; \
  read_verilog -formal -DCYCLES=$(SYNTHCTL_CYCLES) -DSEED=$(SYNTHCTL_SEED) testbench.v gates.v; \
  hierarchy -top synthctl_testbench; proc -noopt; flatten; opt_clean; memory_collect; \
  rename -hide w:* w:check.*.* %d w:cycle %d w:*._*_* w:*.synthctl_* %u %u; opt_clean; \
  sim -q -clock tick -vcd simulation.vcd -n '$$((2 * $(SYNTHCTL_CYCLES) + 1000)) > simulation.tmp; \
  grep -E '^(PASS|FAIL|ERROR)' simulation.tmp; grep -q ^PASS simulation.tmp
_synthctl_do_$(SYNTHCTL_DIR)/simulation.log := \
  (cd $(SYNTHCTL_DIR) && $(strip $(_synthctl_$(SYNTHCTL_SIMULATOR))))

_synthctl_do_$(SYNTHCTL_DIR)/proof.log := $(_synthctl) prove --warn --timeout $(SYNTHCTL_PROOF_TIMEOUT) \
  $(addprefix --liberty ,$(call _synthctl_words,$(SYNTHCTL_LIBERTY))) \
  --vcd $(SYNTHCTL_DIR)/counterexample.vcd $(SYNTHCTL_DIR)/testbench.v

_synthctl_do_$(SYNTHCTL_DIR)/ice40.asc := cd $(SYNTHCTL_DIR) && \
  $(SYNTHCTL_YOSYS) -q -p 'read_verilog -sv controller.v; scratchpad -set synthctl.testbench testbench.v; \
  script $(_synthctl_flows)/ice40.ys; write_json ice40.json' && \
  $(SYNTHCTL_NEXTPNR) $(if $(SYNTHCTL_PCF),--pcf $(call _synthctl_words,$(abspath $(SYNTHCTL_PCF)))) \
  -q -l ice40.log --json ice40.json --asc ice40.tmp

.PHONY: synthctl $(addprefix synthctl-,rtl gates simulate prove ice40 clean changed) synthctl-clean-$(SYNTHCTL_DIR)
synthctl: synthctl-simulate synthctl-prove
synthctl-rtl: $(SYNTHCTL_DIR)/controller.v
synthctl-gates: $(SYNTHCTL_DIR)/gates.v
synthctl-simulate: $(SYNTHCTL_DIR)/simulation.log
synthctl-prove: $(SYNTHCTL_DIR)/proof.log
synthctl-ice40: $(SYNTHCTL_DIR)/ice40.asc
synthctl-clean: synthctl-clean-$(SYNTHCTL_DIR)

# A step first removes its targets and all that was made from them, and renames its own into place
# last. So whatever exists is whole and current, even after a failure.

_synthctl_checks := simulation.log simulation.vcd proof.log counterexample.vcd
_synthctl_rtl := controller.v testbench.v report.json losing.vcd gates.v area.txt ice40.json ice40.asc \
  $(_synthctl_checks)

$(call _synthctl_in,controller.v testbench.v) &: $(SYNTHCTL_MONITOR) \
    $(call _synthctl_included,$(realpath $(SYNTHCTL_MONITOR))) $(SYNTHCTL_DEPENDS)
	@cd $(@D) && rm -f $(_synthctl_rtl)
	$(_synthctl_do_$(@D)/controller.v)
	@mv $(@D)/controller.tmp $(@D)/controller.v

# Many edits leave controller.v as it was, so the last mapping is kept with a checksum of its sources.
# It is proved every time, and becomes gates.v only if it is not refuted.
$(SYNTHCTL_DIR)/gates.v: $(call _synthctl_in,controller.v testbench.v proof.log.command) $(SYNTHCTL_LIBERTY)
	@cd $(@D) && rm -f gates.v area.txt mapped.log $(_synthctl_checks)
	@sha256sum $(filter-out $(@D)/testbench.v $(@D)/proof.log.command,$^) > $(@D)/mapped.tmp && \
	  { cmp -s $(@D)/mapped.tmp $(@D)/mapped.sum || rm -f $(@D)/mapped.sum; }
	test -f $(@D)/mapped.sum || ($(_synthctl_do_$@))
	$(_synthctl_do_$(@D)/proof.log) $(@D)/mapped.v > $(@D)/mapped.log || { rm -f $(@D)/mapped.*; exit 1; }
	@cd $(@D) && mv mapped.tmp mapped.sum && cp mapped.txt area.txt && cp mapped.v gates.tmp && mv gates.tmp gates.v

$(SYNTHCTL_DIR)/simulation.log: $(call _synthctl_in,gates.v testbench.v) $(SYNTHCTL_MODELS)
	@rm -f $@
	$(_synthctl_do_$@) > $@.tmp || { cat $@.tmp; exit 1; }
	@cat $@.tmp && mv $@.tmp $@

# The gates need a second proof only if they were edited.
$(SYNTHCTL_DIR)/proof.log: $(call _synthctl_in,gates.v testbench.v)
	@rm -f $@
	@if cmp -s $(@D)/gates.v $(@D)/mapped.v && test $(@D)/mapped.log -nt $(@D)/testbench.v; \
	then cat $(@D)/mapped.log; else $(_synthctl_do_$@) $(@D)/gates.v; fi > $@.tmp
	@cat $@.tmp && mv $@.tmp $@

$(SYNTHCTL_DIR)/ice40.asc: $(call _synthctl_in,controller.v testbench.v) $(SYNTHCTL_PCF) $(_synthctl_flows)/ice40.ys
	@rm -f $@ $(@D)/ice40.json
	$(_synthctl_do_$@)
	@mv $(@D)/ice40.tmp $@

synthctl-clean-$(SYNTHCTL_DIR): synthctl-clean-%:
	rm -f $(addprefix $*/,$(_synthctl_rtl) cells.lib cells.v mapped.* simulation.vvp ice40.log *.command *.tmp)

# A target also depends on a file that holds its command, which is rewritten only when that changes.

_synthctl_steps := $(call _synthctl_in,controller.v gates.v simulation.log proof.log ice40.asc)
_synthctl_same = $(and $(findstring $1,$2),$(findstring $2,$1))
_synthctl_current = $(call _synthctl_same,$(strip $(file <$1.command)),$(strip $(_synthctl_do_$1)))

$(_synthctl_steps): %: %.command
$(SYNTHCTL_DIR)/testbench.v: $(SYNTHCTL_DIR)/controller.v.command
$(foreach step,$(_synthctl_steps),$(if $(call _synthctl_current,$(step)),,$(step).command)): synthctl-changed
$(_synthctl_steps:=.command):
	@mkdir -p $(@D) && printf '%s\n' $(call _synthctl_quote,$(_synthctl_do_$(basename $@))) > $@
