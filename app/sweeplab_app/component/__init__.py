"""The Panel component, which takes requests from its views and holds the scenario."""
