"""From a model to a plan with a proven bound."""
