"""The run report: one page that needs nothing beside it. It draws with the console's code, from rca_panel."""

from rca_lab.report.page import check_destination, write_report
from rca_lab.report.recorder import Recorder

__all__ = ["Recorder", "check_destination", "write_report"]
