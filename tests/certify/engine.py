"""QuickFIX in a process of its own. That process imports this module, so keep it light."""

import re
from multiprocessing.managers import BaseManager


def _client(port, path, comp_id, interval):
    from examples import quickfix_client

    quickfix_client.SETTINGS = re.sub(r"HeartBtInt=\d+", f"HeartBtInt={interval}", quickfix_client.SETTINGS)
    return quickfix_client.Client("127.0.0.1", port, path, [comp_id])


class Engine(BaseManager):
    pass


Engine.register("Client", _client, exposed=("start", "log_on", "log_out", "send", "drain", "rejects"))
