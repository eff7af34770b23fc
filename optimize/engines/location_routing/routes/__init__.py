"""Location-routing: DCs, their supply and the vans' routes in one search. See docs/routes.md."""

from .planner import plan_routes, prepare

__all__ = ["plan_routes", "prepare"]
