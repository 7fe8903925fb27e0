"""The Bokeh plots that the player in the browser draws into."""
