"""QuickFIX runs in a process of its own, so that a crash in its C++ fails a test and not the whole run."""

from multiprocessing.managers import BaseManager


def _client(host, port, dictionary, comp_ids):
    import quickfix

    from examples.quickfix_client import Client, fill_in

    class StrictClient(Client):
        """QuickFIX checks only what it receives. This holds what it sends to the dictionary too."""

        rules = quickfix.DataDictionary(str(dictionary))

        def send(self, name, msg_type, fields):
            message = quickfix.Message()
            header = {8: "FIX.4.2", 35: msg_type, 34: 1, 49: name, 52: "20270104-15:00:00", 56: "MCRY"}
            fill_in(message.getHeader(), header)
            text = fill_in(message, fields).toString()
            try:
                self.rules.validate(quickfix.Message(text, self.rules, True))
            except Exception as error:  # QuickFIX's own exceptions cannot be pickled
                raise AssertionError(f"the dictionary refuses {text!r}: {error}") from None
            super().send(name, msg_type, fields)

    return StrictClient(host, port, dictionary, comp_ids)


class Engine(BaseManager):
    pass


_METHODS = ("start", "log_on", "log_out", "send", "receive", "drain", "request", "rejects")
Engine.register("Client", _client, exposed=_METHODS)
