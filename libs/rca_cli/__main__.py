"""`python -m rca_cli` is the same as `rca`."""

from rca_cli.main import main

main()
