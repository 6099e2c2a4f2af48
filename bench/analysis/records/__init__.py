"""What the analysis of a sweep finds. Plain data only."""
