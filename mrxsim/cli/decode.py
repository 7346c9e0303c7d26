"""`mrxsim decode`."""


def decode() -> None:
    raise NotImplementedError
