"""An experiment: a model with all that it runs on. Files, flags and keywords all become one here."""
