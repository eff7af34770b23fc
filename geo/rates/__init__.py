"""Carriers' rates, read from a list or from a grid of weights by distances."""

from .reading import RATES, read_rates

__all__ = ["RATES", "read_rates"]
