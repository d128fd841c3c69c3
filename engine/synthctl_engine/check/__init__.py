"""Checks that share nothing with the methods: the proof of each verdict, and vacuity."""
