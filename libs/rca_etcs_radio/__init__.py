"""ETCS radio messages of system version 2.1 (SUBSET-026 chapters 7 and 8), without I/O and without the Euroradio
safety layer: the bits, and what they mean on a layout. It depends on rca_api and rca_topology."""
