"""The local web app of `depotwise app`: a page in the browser over `prepare` and `solve`."""
