"""The REST API. docs/reference/api.md is its manual."""

from accessaudit.settings.core import MIDDLEWARE
from accessaudit.settings.environment import number
from accessaudit.settings.security import ALLAUTH_TRUSTED_PROXY_COUNT

MIDDLEWARE.insert(
    MIDDLEWARE.index("django.middleware.common.CommonMiddleware"),
    "accessaudit.api.errors.ErrorsAsJson",
)

API_REQUESTS_A_MINUTE = number("ACCESSAUDIT_API_RATE", 600)  # by each person
API_FAILURES_A_MINUTE = max(1, API_REQUESTS_A_MINUTE // 20)  # wrong tokens, from each address

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["accessaudit.api.authentication.TokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["accessaudit.api.authentication.Requests"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["accessaudit.api.listing.Filters"],
    "DEFAULT_PAGINATION_CLASS": "accessaudit.api.listing.Pages",
    "DEFAULT_SCHEMA_CLASS": "accessaudit.api.schema.Schema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "accessaudit.api.errors.handle",
    "NUM_PROXIES": ALLAUTH_TRUSTED_PROXY_COUNT,
    "URL_FORMAT_OVERRIDE": None,
}
REST_KNOX = {"TOKEN_MODEL": "cases.ApiToken", "TOKEN_PREFIX": "aa_"}

SPECTACULAR_SETTINGS = {
    "TITLE": "AccessAudit API",
    "VERSION": "1",
    "DESCRIPTION": """
[Make a token](/api/v1/tokens/) and send it as `Authorization: Bearer TOKEN`. It acts as you.

- Money and factors are strings. A positive amount is owed by the customer.
- **A PIU is always percent interstate**, however the tariff states it.
- A factor is named like `piu.originating`, a period like `2025-04`, a date like `2025-04-15`.
- Send an `Idempotency-Key` with a write, and it is safe to send again.
- A 422 is a refusal. It gives the tariff's `clause`, and `allowed_from` if waiting would help.
""",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [],  # choices stay beside their fields, under no generated name
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "SORT_OPERATION_PARAMETERS": False,
}
