"""The pages that only an installation with mail has: a forgotten password, and a user's own address."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from forecastapp.accounts.models import User
from forecastapp.errors import UserError
from forecastapp.mail.addresses import address_in, set_address
from forecastapp.mail.letters import ask_for_reset, queue
from forecastapp.mail.models import Letter


class ForgottenForm(forms.Form):
    name = forms.CharField(max_length=254, label="Your name or mail address")


class MailForm(forms.Form):
    address = forms.EmailField(max_length=254, required=False, label="Mail address")
    password = forms.CharField(
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
        label="Your password",
        help_text="Needed only to change the address.",
    )
    digest = forms.BooleanField(required=False, label="Send me a daily digest of what waits in my inbox")

    def __init__(self, user: User, request: HttpRequest) -> None:
        initial = {"address": user.email, "digest": user.wants_digest}
        super().__init__(request.POST if "address" in request.POST else None, initial=initial, label_suffix="")
        self.user = user
        if not user.has_usable_password():
            del self.fields["password"]

    def clean_password(self) -> str:
        """An address can reset the password, so someone at an unlocked screen must not be able to change it."""
        if "address" in self.changed_data and not self.user.check_password(self.cleaned_data["password"]):
            raise forms.ValidationError("To change the address, give your present password.")
        return ""

    def save(self) -> str:
        user, address = self.user, self.cleaned_data["address"]
        user.wants_digest = self.cleaned_data["digest"]
        user.save(update_fields=["wants_digest"])
        if address and address != user.email:
            queue(Letter.Kind.ADDRESS, user, address)
            return f"A mail is on its way to {address}. The address counts once you have opened the link in it."
        set_address(user, address)
        if not address:
            return "Saved. With no address, you get no mail."
        return f"Saved. The daily digest is {'on' if user.wants_digest else 'off'}."


@login_not_required
def forgotten(request: HttpRequest) -> HttpResponse:
    if not settings.MAIL:
        return redirect("sign-in")
    form = ForgottenForm(request.POST or None, label_suffix="")
    if form.is_valid():
        ask_for_reset(form.cleaned_data["name"])
        messages.success(
            request,
            "If that account has a mail address, a link is on its way there. "
            "If none comes within ten minutes, ask an administrator of your plan.",
        )
        return redirect("sign-in")
    return render(request, "accounts/forgotten.html", {"form": form})


def confirm_address(request: HttpRequest) -> HttpResponse:
    """It takes a click, since mail scanners open links."""
    assert isinstance(request.user, User)
    try:
        address = address_in(request.GET.get("code", ""), request.user)
    except UserError as error:
        messages.error(request, str(error))
        return redirect("account")
    if request.method != "POST":
        return render(request, "accounts/confirm_address.html", {"address": address})
    set_address(request.user, address)
    messages.success(request, f"Your mail now goes to {address}.")
    return redirect("account")
