"""From sites, distances and rules to plans: regions, variants, sweeps and today's network."""
