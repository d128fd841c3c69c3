# From a monitor to proved standard cells, in a Yosys that has Tcl:
#
#   yosys -m synthctl -p "tcl $(synthctl flows)/liberty.tcl cells.lib gates.v -reset rst arbiter.sv"
#
# What follows the library and the netlist goes to read_synthctl, but for each further -liberty LIB.

if {$argc < 3} {
    error "usage: tcl liberty.tcl LIBERTY NETLIST \[-liberty LIB\] \[options\] MONITOR..."
}
set monitor [lassign $argv liberty netlist]
set libraries [list $liberty]
while {[set at [lsearch -exact $monitor -liberty]] >= 0} {
    lappend libraries [lindex $monitor $at+1]
    set monitor [lreplace $monitor $at $at+1]
}

yosys read_synthctl {*}$monitor
yosys synthctl -map {*}$libraries
yosys synthctl -prove {*}[concat {*}[lmap each $libraries {list -liberty $each}]]
yosys flatten
yosys opt_clean -purge
yosys write_verilog -noattr $netlist
