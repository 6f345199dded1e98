from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from cases.models import Tariff
from tests.world import P


def url(name, *args):
    return reverse(f"staff:{name}", args=args)


def file(name, content):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)


def latest(tariff):
    return Tariff.objects.get(pk=tariff.pk).latest


def shown_values(client, address):
    """What a browser would post from a form left as it was drawn."""
    form = client.get(address).context["form"]
    return {f.name: f.value() for f in form if f.value() is not None and f.value() is not False}


def preview(client, address, **data):
    response = client.post(address, data)
    assert not response.context["form"].errors
    return response


def store(client, address, previewed):
    """Press the preview's button, which posts the hidden values and no file."""
    return client.post(address, previewed.context["previewed"] | {"store": ""})


def submit(client, address, **data):
    response = store(client, address, preview(client, address, **data))
    assert response.status_code == 302, response.context["form"].errors


def problems(client, address, **data):
    errors = client.post(address, data).context["form"].errors
    return [message for messages in errors.values() for message in messages]


def charge(world, account, period):
    total = world.ledger(account, "2089-01-01").rate(P(period)).total
    return None if total is None else str(total)
