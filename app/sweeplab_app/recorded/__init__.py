"""A web page that needs no server: the same player, over runs that are recorded in it."""
