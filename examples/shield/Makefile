SYNTHCTL_MONITOR = shield.sv sender.v link.v
SYNTHCTL_OPTIONS = -reset rst -prefer out=nominal -verilog build/shield/shield_controller.v

all: synthctl minimal

include $(shell synthctl flows)/synthctl.mk

# The shielded design is safe, and overrides the sender only when it must: see proof.sv.
.PHONY: all minimal
minimal: $(SYNTHCTL_DIR)/minimal.log
$(SYNTHCTL_DIR)/minimal.log: $(SYNTHCTL_DIR)/controller.v proof.sv link.v
	@rm -f $@
	$(SYNTHCTL_YOSYS) -q -p 'read_verilog $<; read_verilog -formal -sv -overwrite link.v proof.sv' \
	  -p 'hierarchy -top proof; proc; flatten; async2sync; opt_clean' \
	  -p 'tee -o $@.tmp sat -verify -tempinduct -maxsteps 12 -prove-asserts'
	@mv $@.tmp $@
	@echo "Proved: the shield is safe, and overrides the sender only when it must."
