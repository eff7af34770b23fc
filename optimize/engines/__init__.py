"""The methods that solve a model. `choice.py` has the table that chooses among them."""
