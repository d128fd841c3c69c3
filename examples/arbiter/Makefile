SYNTHCTL_MONITOR = arbiter.sv
SYNTHCTL_OPTIONS = -reset rst
SYNTHCTL_LIBERTY = /usr/share/qflow/tech/osu018/osu018_stdcells.lib
include $(shell synthctl flows)/synthctl.mk

# The same with no system package: a small library of our own, and Yosys as the simulator.
DEMO = build/demo/arbiter
DEMO_CYCLES = 2000
.PHONY: demo
demo:
	@$(MAKE) -s synthctl SYNTHCTL_BUILD=build/demo SYNTHCTL_SIMULATOR=yosys SYNTHCTL_CYCLES=$(DEMO_CYCLES) \
	  SYNTHCTL_LIBERTY=$(shell synthctl flows)/cells/demo.lib
	@grep 'Chip area' $(DEMO)/area.txt
	@echo "The controller, the gates and the waveform are in $(abspath $(DEMO))"
