"""The strategies that come with cropweave, in folders by what they do."""
