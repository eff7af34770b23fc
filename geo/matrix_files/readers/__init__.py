"""The parts of `read_matrix`: one module for each layout, and one for each family of formats."""
