"""A venue for a test to drive, with a small FIX client. The pytest fixture `mrx` gives a `Venue`."""

from mrxsim.client.wire import ClientError
from mrxsim.testing._client import Client, Report
from mrxsim.testing._venue import ControlError, Venue

__all__ = ["Client", "ClientError", "ControlError", "Report", "Venue"]
