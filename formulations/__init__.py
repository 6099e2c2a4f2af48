"""What the problem is: instances, allocations, models, certificates and their checker."""
