"""schemathesis calls the application in this process, with generated requests."""

import pytest
import schemathesis
from django.core import signals
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from hypothesis import given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

from forecastapp.accounts.tokens import create_token


@pytest.fixture
def served(paints):
    """Its requests share the test's transaction."""
    paints.adjust("Paint", "percent", 5)
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield schemathesis.openapi.from_wsgi("/api/v1/openapi.json", get_wsgi_application())
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


@pytest.mark.parametrize("mode", list(schemathesis.GenerationMode))
def test_no_request_gives_a_server_error_or_an_answer_outside_the_schema(paints, served, mode):
    headers = {"Authorization": f"Bearer {create_token(paints.users['admin'], 'test')}", "Accept-Encoding": "identity"}
    operations, statuses = [each.ok() for each in served.get_all_operations()], set()

    @settings(max_examples=20 * len(operations))
    @given(st.one_of([each.as_strategy(generation_mode=mode) for each in operations]), st.integers(0, 9))
    def call(case, chance):
        if chance < 9 and "plan" in case.path_parameters:
            case.path_parameters["plan"] = "acme"
        response = case.call(headers=headers)
        statuses.add(response.status_code)
        case.validate_response(
            response, checks=[not_a_server_error, status_code_conformance, response_schema_conformance]
        )

    call()
    assert {200, 404} <= statuses and statuses & {400, 422}
