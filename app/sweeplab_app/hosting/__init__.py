"""Serving the page to many visitors at once."""
