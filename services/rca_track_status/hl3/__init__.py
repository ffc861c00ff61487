"""Hybrid ERTMS/ETCS Level 3 (16E042 version 1A). Start at `table`, which is its Table 2."""
