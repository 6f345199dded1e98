import re

import pytest

from cases.models.outbox import Mail


@pytest.fixture
def mailed_link(settings):
    """Turns mail on. Gives the link in the newest message to an address."""
    settings.MAIL_CONFIGURED = True

    def mailed_link(address):
        mail = Mail.objects.filter(to=address).latest("pk")
        assert mail.secret
        return re.search(r"http\S+", mail.body)[0]

    return mailed_link
