SYNTHCTL_MONITOR = deadline.sv
SYNTHCTL_OPTIONS = -reset rst -minimize DEADLINE=1:16
include $(shell synthctl flows)/synthctl.mk
