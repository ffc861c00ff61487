"""The contract: stubs generated from proto/, and the names of subjects. It depends on nothing else here."""
