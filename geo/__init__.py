"""Sites, geocoding, road networks and distances."""
