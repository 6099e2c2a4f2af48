"""The compiled steps of the reduced form."""
