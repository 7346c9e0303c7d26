"""`mrxsim check`."""


def check() -> None:
    raise NotImplementedError
