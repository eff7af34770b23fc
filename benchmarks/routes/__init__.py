"""How good the plans with van routes are: docs/benchmarks/routes.md."""
