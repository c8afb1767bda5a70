"""Shows models and results to people: tables, plots and diagrams."""
