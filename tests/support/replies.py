"""Received messages, made short enough to compare whole."""


def rows(messages, *tags):
    """Each message as the values of these tags, with "-" for one that is absent."""
    return [" ".join(value or "-" for value in message.pick(*tags)) for message in messages]


def outline(reports):
    """Such as ["accepted", "4@1.10", "cancelled: SUSPEND"]."""
    words = {"0": "accepted", "4": "cancelled", "5": "replaced", "8": "rejected", None: "refused"}
    lines = []
    for report in reports:
        if report[150] in ("1", "2"):
            lines.append(f"{report[32]}@{report[31]}")
        elif report[35] == "b":
            word = {"0": "accepted", "1": "removed", "3": "purged", "5": "rejected"}[report[297]]
            lines.append(f"{word}: {report[58]}" if report[58] else word)
        else:
            lines.append(f"{words[report[150]]}: {report[58]}" if report[58] else words[report[150]])
    return lines


def entries(message, first, *tags):
    """A repeating group whose entries start with tag `first`, in the form of `rows`."""
    found = []
    for tag, value in message.pairs:
        if tag == first:
            found.append({})
        if found:
            found[-1][tag] = value
    return [" ".join(entry.get(tag, "-") for tag in (first, *tags)) for entry in found]
