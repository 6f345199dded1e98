"""Settings, one module for each concern. docs/operating/running.md lists the variables."""

from accessaudit.settings.api import *
from accessaudit.settings.core import *
from accessaudit.settings.environment import stop_if_wrong
from accessaudit.settings.jobs import *
from accessaudit.settings.mail import *
from accessaudit.settings.security import *
from accessaudit.settings.signin import *

stop_if_wrong()
