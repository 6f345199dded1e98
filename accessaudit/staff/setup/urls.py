from django.urls import path

from accessaudit.staff.setup import accounts, company, customers, offices

urlpatterns = [
    path("setup/", company.overview, name="setup"),
    path("setup/company/", company.edit, name="company_edit"),
    path("setup/company/new/", company.new, name="company_new"),
    path("setup/sample-letter/", company.sample_letter, name="sample_letter"),
    path("setup/procedures/", company.procedures, name="procedures"),
    path("setup/end-offices/", offices.offices, name="end_offices"),
    path("setup/end-offices/new/", offices.edit, name="end_office_new"),
    path("setup/end-offices/<int:pk>/", offices.edit, name="end_office_edit"),
    path("customers/", customers.customers, name="customers"),
    path("customers/new/", customers.edit, name="customer_new"),
    path("customers/<int:pk>/", customers.customer, name="customer"),
    path("customers/<int:pk>/edit/", customers.edit, name="customer_edit"),
    path("customers/<int:pk>/contacts/new/", customers.contact_new, name="contact_new"),
    path("customers/contacts/<int:pk>/", customers.contact_edit, name="contact_edit"),
    path("customers/contacts/<int:pk>/remove/", customers.contact_remove, name="contact_remove"),
    path("accounts/new/", accounts.new, name="account_new"),
    path("accounts/<int:pk>/edit/", accounts.edit, name="account_edit"),
    path("accounts/<int:pk>/facilities/new/", accounts.facility_new, name="facility_new"),
    path("accounts/facilities/<int:pk>/", accounts.facility_edit, name="facility_edit"),
]
