"""Tables as people save them: layouts, numbers, dates and units."""
