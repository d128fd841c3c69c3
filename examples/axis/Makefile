SYNTHCTL_MONITOR = axis_merge.sv axis_rules.sv
SYNTHCTL_OPTIONS = -resetn rst_n -assume in[?].link.source_*
SYNTHCTL_LIBERTY = /usr/share/qflow/tech/osu018/osu018_stdcells.lib
include $(shell synthctl flows)/synthctl.mk
