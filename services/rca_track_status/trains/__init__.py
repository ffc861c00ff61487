"""Where each train is, in millimetres and in every mode (16E042 3.3)."""
