"""`rca schema`."""


def command() -> None:
    """Print the JSON Schema of scenario files, with which an editor completes and checks them."""
    from rca_scenario.schema import scenario_schema

    print(scenario_schema(), end="")
