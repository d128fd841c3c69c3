"""A job for the cluster's tests, in a module that is quick to import."""

import os
import time


def wait_for(path, meter):
    meter.offer(os.getpid())
    while not path.exists():
        time.sleep(0.05)
    meter.offer("late")
    return "end"
