"""What is given, what is chosen, and the one place where a design is priced."""
