"""The state of the air, and the demand for water that it makes."""
