import os

from django.core.wsgi import get_wsgi_application
from django.urls import reverse

from accessaudit.collector import spare_the_collector

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "accessaudit.settings")
application = get_wsgi_application()

reverse("home")  # loads every view
spare_the_collector()
