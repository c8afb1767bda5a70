"""What a model runs on and is held against: weather, soil, management and trials, with their readers."""
