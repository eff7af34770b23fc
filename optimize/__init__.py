"""The model, its rules and its engines: arrays in, design out."""

from .analysis.reasons import explain
from .engines.choice import solve
from .engines.location_routing.check import check_plan
from .engines.location_routing.plan import Lane, Plan, Route, Solution, Tour
from .engines.location_routing.problem import Problem

__all__ = ["Lane", "Plan", "Problem", "Route", "Solution", "Tour", "check_plan", "explain", "solve"]
