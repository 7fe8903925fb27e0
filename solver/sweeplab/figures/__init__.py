"""Figures for papers and slides. Only the modules that draw import matplotlib."""
