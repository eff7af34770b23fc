"""Ruin and recreate under annealing, for problems where loads decide who serves whom."""
