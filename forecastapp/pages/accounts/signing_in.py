"""Getting in: by password, by OpenID Connect, by a link to set a password, or as the very first user."""

import logging
from typing import Any

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.django_client import OAuth
from axes.utils import reset
from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView, PasswordResetConfirmView
from django.http import Http404, HttpRequest, HttpResponse
from django.http.request import split_domain_port
from django.shortcuts import redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.crypto import constant_time_compare
from django.utils.http import url_has_allowed_host_and_scheme
from joserfc.errors import JoseError
from requests import RequestException

from forecastapp.accounts import users
from forecastapp.accounts.models import User
from forecastapp.errors import UserError
from forecastapp.workflows.demo.people import PASSWORD, PEOPLE

logger = logging.getLogger(__name__)
BACKEND = "django.contrib.auth.backends.ModelBackend"
LOOPBACK = ("localhost", "127.0.0.1", "::1", "[::1]")


class SignInForm(AuthenticationForm):
    error_messages = AuthenticationForm.error_messages | {
        "invalid_login": "That name and password do not match. Try again."
    }

    def clean_username(self) -> str:
        name = self.cleaned_data["username"]
        return User.objects.filter(username__iexact=name).values_list("username", flat=True).first() or name


class SignIn(LoginView):
    template_name = "accounts/sign_in.html"
    form_class = SignInForm

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return super().get(request, *args, **kwargs) if User.objects.exists() else redirect("set-up")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        demo = {"demo_people": PEOPLE, "demo_password": PASSWORD} if settings.DEMO else {}
        return super().get_context_data(has_oidc=bool(settings.OIDC_ISSUER), has_mail=settings.MAIL, **demo, **kwargs)


class SetPassword(PasswordResetConfirmView):
    template_name = "accounts/set_password.html"
    success_url = reverse_lazy("home")
    post_reset_login = True
    post_reset_login_backend = BACKEND

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(has_mail=settings.MAIL, **kwargs)

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.label_suffix = ""
        for field in form.fields.values():
            field.help_text = ""
        return form

    def form_valid(self, form: Any) -> HttpResponse:
        reset(username=form.user.username)
        return super().form_valid(form)


class SetUpForm(forms.Form):
    name = forms.CharField(max_length=150)
    password = forms.CharField(
        strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"}), help_text="At least 8 characters"
    )
    code = forms.CharField(label="Set-up code", help_text="The server printed it when it started.")

    def clean_code(self) -> str:
        if not constant_time_compare(self.cleaned_data["code"], users.setup_code()):
            raise forms.ValidationError("That is not the code in the server's log.")
        return ""


@login_not_required
def set_up(request: HttpRequest) -> HttpResponse:
    if User.objects.exists():
        return redirect("home")
    form = SetUpForm(request.POST or None, label_suffix="")
    if (
        not settings.HTTPS
        and request.META["REMOTE_ADDR"] in LOOPBACK
        and split_domain_port(request.get_host())[0] in LOOPBACK
    ):
        del form.fields["code"]
    if form.is_valid():
        try:
            login(request, users.create_first_user(form.cleaned_data["name"], form.cleaned_data["password"]), BACKEND)
            return redirect("home")
        except UserError as error:
            form.add_error(None, str(error))
    return render(request, "accounts/set_up.html", {"form": form})


def _provider() -> Any:
    if not settings.OIDC_ISSUER:
        raise Http404
    return OAuth().register(
        "provider",
        client_id=settings.OIDC_CLIENT_ID,
        client_secret=settings.OIDC_CLIENT_SECRET,
        server_metadata_url=f"{settings.OIDC_ISSUER}/.well-known/openid-configuration",
        client_kwargs={"scope": "openid email profile", "code_challenge_method": "S256", "default_timeout": 10},
    )


@login_not_required
def oidc(request: HttpRequest) -> HttpResponse:
    wanted = request.GET.get("next", "")
    request.session["after_oidc"] = (
        wanted if wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None) else "/"
    )
    try:
        return _provider().authorize_redirect(request, request.build_absolute_uri(reverse("oidc-return")))
    except RequestException as error:
        return _oidc_failed(request, error)


@login_not_required
def oidc_return(request: HttpRequest) -> HttpResponse:
    try:
        claims = _provider().authorize_access_token(request).get("userinfo") or {}
        name = claims.get(settings.OIDC_NAME_CLAIM)
        if not name or (settings.OIDC_NAME_CLAIM == "email" and claims.get("email_verified") in (False, "false")):
            raise UserError(
                f"The provider gave no verified “{settings.OIDC_NAME_CLAIM}” for you. Ask whoever runs the server."
            )
        user = users.user_of_identity(f"{settings.OIDC_ISSUER} {claims['sub']}", str(name))
    except (AuthlibBaseError, JoseError, RequestException, UserError) as error:
        return _oidc_failed(request, error)
    wanted = request.session.pop("after_oidc", "/")
    login(request, user, BACKEND)
    return redirect(wanted)


def _oidc_failed(request: HttpRequest, error: Exception) -> HttpResponse:
    logger.warning("Single sign-on failed: %r", error)
    messages.error(
        request,
        str(error)
        if isinstance(error, UserError)
        else "Single sign-on did not work. Try again, or ask whoever runs the server.",
    )
    return redirect("sign-in")
