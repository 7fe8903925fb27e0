"""Scenarios in, tables out."""
