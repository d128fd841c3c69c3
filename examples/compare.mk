# `make compare` maps conventional.v in the same way, proves it against the same monitor,
# and prints both areas.

TWIN = $(SYNTHCTL_DIR)/conventional

.PHONY: compare
compare: $(SYNTHCTL_DIR)/gates.v
	cd $(SYNTHCTL_DIR) && $(SYNTHCTL_YOSYS) -q -p 'read_verilog $(abspath conventional.v)' \
	  -p 'synthctl -map cells.lib' -p 'tee -q -o conventional.txt stat -liberty cells.lib' \
	  -p 'write_verilog -noattr conventional.v'
	synthctl prove $(SYNTHCTL_DIR)/testbench.v $(TWIN).v --liberty $(SYNTHCTL_LIBERTY)
	@awk '/Chip area/ { area[n++] = $$NF } \
	  END { printf "Area: synthesized %g, conventional %g, ratio %.2f\n", area[0], area[1], area[0] / area[1] }' \
	  $(SYNTHCTL_DIR)/area.txt $(TWIN).txt
