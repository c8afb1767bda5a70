"""Root growth, and the water that roots take up."""
