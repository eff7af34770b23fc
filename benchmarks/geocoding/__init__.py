"""Offline geocoding: of real lists, of Thailand's districts, and of a map's own addresses."""
