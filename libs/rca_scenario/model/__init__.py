"""What people write, in metres, seconds and km/h. The JSON Schema and the reference docs follow from these models."""
