"""The Members page in Settings."""

from typing import Any

from django import forms
from django.conf import settings
from django.db import transaction
from django.http import HttpResponse
from django.urls import reverse
from django.utils.encoding import force_bytes
from django.utils.http import urlsafe_base64_encode

from forecastapp.accounts.models import User
from forecastapp.accounts.users import create_user
from forecastapp.catalog.members import password_token, remove_member, set_member
from forecastapp.catalog.models import Role
from forecastapp.catalog.snapshot import Catalog
from forecastapp.errors import UserError
from forecastapp.mail.letters import invite, trouble_of
from forecastapp.pages.common.context import Visit, plan_view


class MemberForm(forms.Form):
    name = forms.CharField(max_length=150)
    address = forms.EmailField(
        max_length=254, required=False, label="Mail address", help_text="Give it, and they get an invitation."
    )
    password = forms.CharField(
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        label="First password",
        help_text="Leave it empty if they have an account, use single sign-on, or will get a link.",
    )
    role = forms.ChoiceField(choices=Role.choices, initial=Role.VIEWER)
    markets = forms.TypedMultipleChoiceField(
        coerce=int, required=False, label="Own markets", help_text="Where they may propose. None means everywhere."
    )

    def __init__(self, catalog: Catalog, data: Any = None, **initial: Any) -> None:
        super().__init__(data, initial=initial, label_suffix="")
        markets = [node.id for node in catalog.nodes.values() if node.dimension == "market" and node.is_listed]
        choices = sorted(((market, catalog.path_text(market)) for market in markets), key=lambda each: each[1])
        self.fields["markets"].choices = choices  # type: ignore[attr-defined]
        if not settings.MAIL:
            del self.fields["address"]
        if not markets:
            del self.fields["markets"]


@plan_view(Role.ADMIN, methods=("GET", "POST"))
def members(visit: Visit) -> HttpResponse:
    listed = visit.plan.members.select_related("user").prefetch_related("markets").order_by("user__username")
    chosen = listed.filter(id=visit.number("member", 0)).first()
    initial = (
        {
            "name": chosen.user.username,
            "address": chosen.user.email,
            "role": chosen.role,
            "markets": [m.id for m in chosen.markets.all()],
        }
        if chosen
        else {}
    )
    form = MemberForm(visit.catalog, visit.request.POST or None, **initial)
    if visit.plan.own_markets_only and "markets" in form.fields:
        form.fields["markets"].help_text = "They see these markets only. None means that they see everything."
    if chosen:
        form.fields["name"].disabled = True
        del form.fields["password"]
    troubles = list(filter(None, (trouble_of(member.user) for member in listed))) if settings.MAIL else []
    shown = {"members": listed, "chosen": chosen, "form": form, "has_mail": settings.MAIL, "mail_troubles": troubles}
    if chosen and "link" in visit.request.POST:
        token = password_token(visit.user, visit.plan, chosen.user)
        link = visit.request.build_absolute_uri(
            reverse("reset-password", args=[urlsafe_base64_encode(force_bytes(chosen.user.pk)), token])
        )
        return visit.page("settings/members.html", link=link, **shown)
    if form.is_valid():
        try:
            mailed = _save(visit, form.cleaned_data)
        except UserError as error:
            form.add_error(None, str(error))
        else:
            return visit.redirect_to("members", f"Members saved. {mailed}".strip())
    return visit.page("settings/members.html", **shown)


@transaction.atomic
def _save(visit: Visit, data: dict[str, Any]) -> str:
    """The sentence says what mail was queued, if any."""
    user = User.objects.filter(username__iexact=data["name"]).first()
    if user and "remove" in visit.request.POST:
        remove_member(visit.user, visit.plan, user)
        return ""
    if user and data.get("password"):
        raise UserError(f"{user.username} already has an account. Leave the password empty to add them to this plan.")
    user = user or create_user(data["name"], data["password"] or None)
    is_joining = not visit.plan.members.filter(user=user).exists()
    set_member(visit.user, visit.plan, user, data["role"], data.get("markets"))
    address = data.get("address", "")
    is_new_address = address and address.casefold() != user.email.casefold()
    if settings.MAIL and (is_new_address or (is_joining and user.email) or "invite" in visit.request.POST):
        return invite(visit.user, visit.plan, user, address)
    return ""
