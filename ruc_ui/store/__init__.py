"""Saved runs. Nothing in here imports Dash or Plotly."""
