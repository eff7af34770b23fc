"""From sites and distances to solved cases: regions, variants, sweeps and today."""
