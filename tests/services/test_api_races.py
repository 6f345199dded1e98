"""The same write, sent twice at once."""

from functools import partial

import pytest

from tests.api.helpers import Api

pytestmark = pytest.mark.services


def test_one_key_acts_once(world, at_once):
    body = {"account": world.account().pk, "text": "Hello"}
    clients = [Api(world.users["analyst"]) for _ in range(4)]
    key = {"Idempotency-Key": "k-1"}
    answers = at_once(*(partial(api.post, "messages/", body, headers=key) for api in clients))
    assert len({(answer.status_code, answer.content) for answer in answers}) == 1
    assert sum("Idempotent-Replayed" in answer for answer in answers) == 3
    assert len(clients[0].rows("messages/")) == 1
