"""`mrxsim dictionary`."""


def dictionary() -> None:
    raise NotImplementedError
