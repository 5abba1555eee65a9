"""The free response: its size at each wind, its lock-in ranges, and the onset that was seen."""
