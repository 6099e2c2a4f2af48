"""The schedulers of a road, all with one interface."""
