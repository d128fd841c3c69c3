SYNTHCTL_MONITOR = fabric.sv
SYNTHCTL_OPTIONS = -reset rst
SYNTHCTL_LIBERTY = /usr/share/qflow/tech/osu018/osu018_stdcells.lib
include $(shell synthctl flows)/synthctl.mk
