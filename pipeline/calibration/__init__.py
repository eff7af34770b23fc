"""`depotwise calibrate`: fit a study's inputs to what a company has recorded."""
