"""Read the kinds of van, and the columns of the sites that say when and which vans may call."""
