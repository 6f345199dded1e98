"""Taking a contact off a customer. `setup.save` adds and changes them."""

from django.db import transaction
from django.forms.models import model_to_dict

from cases import access, history
from cases.access import Actor
from cases.models import Contact
from cases.workflows.sentences import full_stop


def remove_contact(actor: Actor, contact: Contact) -> None:
    """Notices already issued keep their own copy of whom they went to."""
    access.require(actor, access.WORKERS, contact.company)
    with transaction.atomic():
        history.record(
            actor,
            contact.company,
            "contact_removed",
            full_stop(f"Removed contact {contact} of {contact.customer}"),
            subject=contact,
            before=model_to_dict(contact, exclude=["id"]),
        )
        contact.delete()
