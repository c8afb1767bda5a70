"""Water and nitrogen in the soil."""
