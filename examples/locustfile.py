"""Order flow from Locust. Each user holds one of the venue's sessions for load; see docs/load.md.

locust -f examples/locustfile.py --headless --users 10 --run-time 30s --host 127.0.0.1:9878
"""

import os

from locust import constant_throughput, task

from mrxsim.locust import MrxUser


class Trader(MrxUser):
    config = os.environ.get("MRXSIM_CONFIG") or None  # the built-in venue, unless this names a file
    wait_time = constant_throughput(50)  # requests a second, for each user

    @task(55)
    def enter(self):
        self.order()

    @task(25)
    def pull(self):
        self.cancel()

    @task(19)
    def amend(self):
        self.replace()

    @task(1)
    def cross(self):
        self.auction()
