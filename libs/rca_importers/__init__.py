"""Other tools' formats to scenarios. It depends on rca_scenario and what lies below it."""
