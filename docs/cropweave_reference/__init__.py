"""A Sphinx extension that writes the reference from what is installed, and draws graphs with `{model-graph} NAME`."""
