"""Runs the stages of a study: command line, cache, exports and report."""
