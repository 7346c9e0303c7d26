"""Buy one contract on the default venue, with simplefix: python examples/first_fill.py [PORT]"""

import socket
import sys
import time

import simplefix

port = int(sys.argv[1]) if len(sys.argv) > 1 else 9878
try:
    connection = socket.create_connection(("127.0.0.1", port), timeout=10)
except OSError as error:
    sys.exit(f"No venue on port {port}: {error}")
parser = simplefix.FixParser()


def send(number, msg_type, fields):
    message = simplefix.FixMessage()
    for tag, value in {8: "FIX.4.2", 35: msg_type, 49: "ORD1", 56: "MCRY", 34: number}.items():
        message.append_pair(tag, value, header=True)
    message.append_utc_timestamp(52, header=True)
    for tag, value in fields.items():
        message.append_pair(tag, value)
    connection.sendall(message.encode())


def receive():
    while (message := parser.get_message()) is None:
        parser.append_buffer(connection.recv(4096) or sys.exit("The venue hung up; its log says why."))
    return {int(tag): value.decode() for tag, value in message.pairs}


def december_expiry():
    """The default venue always lists the third Friday of next year's December."""
    days = (f"{time.localtime().tm_year + 1}12{day}" for day in range(15, 22))
    return next(day for day in days if time.strptime(day, "%Y%m%d").tm_wday == 4)


send(1, "A", {98: 0, 108: 30, 141: "Y"})  # Logon; 141=Y starts both sequence numbers at 1
receive()

series = {55: "XYZ", 541: december_expiry(), 201: 1, 202: 100}  # the 100 call
order = {11: time.time_ns(), 54: 1, 38: 1, 40: 1, 77: "O", 204: 0}  # a customer buys 1 at market, to open
send(2, "D", {**series, **order, 60: time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())})
while (report := receive()).get(150) == "0":
    print(f"accepted as order {report[37]}")
if report.get(150) != "2":
    sys.exit(f"No fill: {report.get(58)}")
print(f"bought {report[32]} {report[55]} {report[541]} {report[202]} call at {report[31]}")

send(3, "5", {})  # Logout
receive()
connection.close()
