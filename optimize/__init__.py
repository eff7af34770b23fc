"""The model and its methods: arrays in, plan out."""

from .check import check_plan
from .plan import Plan, Solution, Tour
from .problem import Problem
from .reasons import explain
from .solve import solve

__all__ = ["Plan", "Problem", "Solution", "Tour", "check_plan", "explain", "solve"]
