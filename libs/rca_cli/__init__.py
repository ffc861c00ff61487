"""The `rca` command: argument parsing and printing only. It may import any library, and no service."""
