"""What a study does, as plain Python calls: its random channels, its regions, and its results."""
