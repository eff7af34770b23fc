"""Settings, vehicle profiles and errors."""
