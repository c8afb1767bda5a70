"""Weather, soil, management, trials and the files that hold them."""
