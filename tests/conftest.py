import pytest

from tests.proxies import forget_proxies


@pytest.fixture(scope="session", autouse=True)
def no_proxy_of_this_machine():
    """A test's request for loopback must not leave through a proxy, in this process or one that it starts."""
    with pytest.MonkeyPatch.context() as patch:
        forget_proxies(patch)
        yield
