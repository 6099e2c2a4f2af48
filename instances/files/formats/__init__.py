"""Reading and writing an instance."""
