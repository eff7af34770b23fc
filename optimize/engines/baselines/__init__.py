"""The two methods of Thumronglaohapun and Suwandechochai (2019), kept for comparison."""
