"""Geocoding from the addresses and names in an OpenStreetMap file. Nothing leaves the machine."""
