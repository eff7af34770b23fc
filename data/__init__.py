"""Inputs of the demo; README.md beside this file names their sources."""
