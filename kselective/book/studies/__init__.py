"""For each transition: where to simulate, and a way to the analysis on its figure's page."""
