"""What the tests share: made-up strategies, weather and fields, and the reference folder."""
