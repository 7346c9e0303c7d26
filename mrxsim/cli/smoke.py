"""`mrxsim smoke`."""


def smoke() -> None:
    raise NotImplementedError
