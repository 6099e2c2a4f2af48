"""A trace file as snapshots."""
