"""Points and train detection sections behind SCI-P and SCI-TDS."""
