"""Windows, mixed vans and second trips: our search proposes sets of DCs, and PyVRP routes them."""
