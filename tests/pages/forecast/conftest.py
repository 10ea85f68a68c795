import pytest


@pytest.fixture
def director(company, client):
    client.force_login(company.users["director"])
    return client
