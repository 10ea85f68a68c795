"""A user's own page: their password, their mail, and their tokens for the API."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from forecastapp.accounts.models import User
from forecastapp.accounts.tokens import create_token
from forecastapp.errors import UserError
from forecastapp.mail.letters import trouble_of
from forecastapp.pages.accounts.mail import MailForm
from forecastapp.pages.common.forms import ActionForm, whole_number


class TokenForm(ActionForm):
    token = forms.CharField(required=False)  # what will use a new one
    revoke = whole_number()


@never_cache
def account(request: HttpRequest) -> HttpResponse:
    user, posted, secret = request.user, request.POST, ""
    assert isinstance(user, User)
    form = PasswordChangeForm(user, posted if "old_password" in posted else None, label_suffix="")
    for field in form.fields.values():
        field.help_text = ""
        field.widget.attrs.pop("autofocus", None)
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, "Your password is changed, and your other sign-ins are ended.")
        return redirect("account")
    mail = MailForm(user, request) if settings.MAIL else None
    if mail and mail.is_valid():
        messages.success(request, mail.save())
        return redirect("account")
    if "revoke" in posted and (tokens := TokenForm(posted)).is_valid():
        user.tokens.filter(id=tokens.cleaned_data["revoke"]).delete()
        messages.success(request, "The token is revoked.")
        return redirect("account")
    if "token" in posted:
        try:
            secret = create_token(user, TokenForm.posted(request).cleaned_data["token"])
        except UserError as error:
            messages.error(request, str(error))
    context = {"form": form, "secret": secret, "tokens": user.tokens.order_by("id"), "mail": mail}
    return render(request, "accounts/account.html", context | {"mail_trouble": mail and trouble_of(user)})
