"""From the rows of a study's shards to the numbers behind its figure."""
