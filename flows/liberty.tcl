# From a monitor to standard cells, in a Yosys that has Tcl:
#
#   yosys -m synthctl -p "tcl $(synthctl flows)/liberty.tcl cells.lib gates.v -reset rst arbiter.sv"
#
# What follows the library and the netlist goes to read_synthctl.

if {$argc < 3} {
    error "usage: tcl liberty.tcl LIBERTY NETLIST \[options\] MONITOR..."
}
set monitor [lassign $argv liberty netlist]

yosys read_synthctl {*}$monitor
yosys synth -flatten
yosys dfflibmap -liberty $liberty
yosys abc -liberty $liberty
yosys opt_clean -purge
yosys stat -liberty $liberty
yosys write_verilog -noattr $netlist
