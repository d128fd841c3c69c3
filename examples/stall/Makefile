SYNTHCTL_MONITOR = stall.sv
SYNTHCTL_OPTIONS = -resetn rst_n
SYNTHCTL_LIBERTY = /usr/share/qflow/tech/osu018/osu018_stdcells.lib
include $(shell synthctl flows)/synthctl.mk
include ../compare.mk
