"""Makes an application's image from its sources."""
