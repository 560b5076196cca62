"""What only the notebooks and the command need: parameters, figures, verdicts and studies."""
