"""Plans beside published optima and other solvers. docs/benchmarks/plans.md has the results."""
