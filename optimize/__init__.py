"""The model and its methods: arrays in, plan out."""

from .check import check_plan
from .plan import Lane, Plan, Route, Solution, Tour
from .problem import Problem
from .reasons import explain
from .solve import solve

__all__ = ["Lane", "Plan", "Problem", "Route", "Solution", "Tour", "check_plan", "explain", "solve"]
