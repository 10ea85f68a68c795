from django.contrib.auth.views import LogoutView
from django.urls import path

from forecastapp.pages.accounts import account, mail, plans, signing_in

urlpatterns = [
    path("", plans.home, name="home"),
    path("sign-in/", signing_in.SignIn.as_view(), name="sign-in"),
    path("sign-in/oidc/", signing_in.oidc, name="oidc"),
    path("sign-in/oidc/return/", signing_in.oidc_return, name="oidc-return"),
    path("sign-in/forgotten/", mail.forgotten, name="forgotten"),
    path("set-up/", signing_in.set_up, name="set-up"),
    path("reset/<uidb64>/<token>/", signing_in.SetPassword.as_view(), name="reset-password"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("number-format/", plans.number_format, name="number-format"),
    path("account/", account.account, name="account"),
    path("account/address/", mail.confirm_address, name="confirm-address"),
    path("new-plan/", plans.new_plan, name="new-plan"),
]
