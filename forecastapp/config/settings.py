"""Settings come from the environment; docs/deployment.md lists the variables."""

from datetime import timedelta
from importlib.metadata import distribution
from pathlib import Path

import environ
from django.core.exceptions import ImproperlyConfigured

from forecastapp.config.secret import stored_secret_key
from forecastapp.home import bundled, data_directory

env = environ.Env()

HOME = data_directory()
HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
DEMO = env.bool("FORECASTAPP_DEMO", False)

DEBUG = False
SECRET_KEY = env.str("FORECASTAPP_SECRET_KEY", "") or stored_secret_key(HOME)
_hosts = env.list("FORECASTAPP_HOSTS", default=[])
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *_hosts]
HOST = next((host.lstrip(".") for host in _hosts if host != "*"), "")  # the name that users know

INSTALLED_APPS = [
    "forecastapp.accounts",
    "forecastapp.catalog",
    "forecastapp.jobs",
    "forecastapp.history",
    "forecastapp.forecasting",
    "forecastapp.finance",
    "forecastapp.judgment",
    "forecastapp.review",
    "forecastapp.discussion",
    "forecastapp.mail",
    "forecastapp.exchange",
    "forecastapp.workflows",
    "forecastapp.pages",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django_htmx",
    "template_partials",
    "axes",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "forecastapp.config.middleware.content_security_policy",
    "forecastapp.config.static.StaticFiles",
    "forecastapp.config.middleware.free_memory",
    "forecastapp.config.middleware.request_log",
    "django.middleware.gzip.GZipMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "forecastapp.pages.common.middleware.SignInRequired",
    "forecastapp.pages.common.number_format.in_users_format",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]

DATA_UPLOAD_MAX_MEMORY_SIZE = 32 * 2**20  # a pasted draft

ROOT_URLCONF = "forecastapp.config.urls"
CSRF_FAILURE_VIEW = "forecastapp.pages.common.errors.expired"
WSGI_APPLICATION = "forecastapp.config.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [bundled("templates")],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "forecastapp.pages.templatetags.show",
                "forecastapp.pages.templatetags.selecting",
                "forecastapp.pages.templatetags.discussing",
                "django.templatetags.static",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]

if env.str("DATABASE_URL", ""):
    DATABASES = {"default": env.db_url("DATABASE_URL")}
else:
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": HOME / "forecastapp.sqlite3"}}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # Writers queue for the lock from the start of a transaction, and readers never wait.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
        "init_command": "PRAGMA journal_mode=WAL",
    }
else:
    # Bound on the server, arrays travel as bytes rather than as hexadecimal text.
    DATABASES["default"]["OPTIONS"] = {"connect_timeout": 5, "server_side_binding": True} | DATABASES["default"].get(
        "OPTIONS", {}
    )
DATABASES["default"].update(CONN_MAX_AGE=600, CONN_HEALTH_CHECKS=True)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = env.str("REDIS_URL", "")
CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_TASK_DEFAULT_QUEUE = env.str("FORECASTAPP_QUEUE", "forecastapp")
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 2}
RETRY_SECONDS = env.float("FORECASTAPP_RETRY_SECONDS", 30)
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"} for name in ("MinimumLength", "CommonPassword")
]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
PASSWORD_RESET_TIMEOUT = 24 * 3600
# By name and address together, so that nobody can lock a colleague out from elsewhere.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
AXES_LOCKOUT_TEMPLATE = "accounts/locked_out.html"
OIDC_ISSUER = env.str("FORECASTAPP_OIDC_ISSUER", "").rstrip("/")
OIDC_CLIENT_ID = env.str("FORECASTAPP_OIDC_CLIENT_ID", "")
OIDC_CLIENT_SECRET = env.str("FORECASTAPP_OIDC_CLIENT_SECRET", "")
OIDC_NAME_CLAIM = env.str("FORECASTAPP_OIDC_NAME_CLAIM", "") or "email"
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"
# Cookies ignore the port, so the demo needs its own name beside a real installation.
SESSION_COOKIE_NAME = "forecastapp_demo" if DEMO else "forecastapp"

# Behind a proxy that ends HTTPS. The server takes the scheme and the client's address from it.
HTTPS = env.bool("FORECASTAPP_HTTPS", False)
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = SECURE_HSTS_INCLUDE_SUBDOMAINS = HTTPS
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if HTTPS else 0
SECURE_REDIRECT_EXEMPT = [r"^health/$"]
SILENCED_SYSTEM_CHECKS = ["security.W021"]  # Browsers' HSTS preload list is for the domain's owner to choose.

MAIL = bool(env.str("EMAIL_URL", ""))
if MAIL:
    try:
        vars().update(env.email_url("EMAIL_URL"))
    except (ImproperlyConfigured, ValueError):
        # It may hold a password, so it is not repeated.
        raise SystemExit("EMAIL_URL cannot be read. Write it as smtp+tls://user:password@host:587.") from None
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("FORECASTAPP_MAIL_FROM", "") or f"forecastapp@{HOST or 'localhost'}"
# For links in mail, which never trust a request's Host header. If it is empty, `serve` gives its own address.
SITE_URL = env.str("FORECASTAPP_URL", "").rstrip("/") or (f"https://{HOST}" if HTTPS and HOST else "")
DIGEST_HOUR = env.int("FORECASTAPP_DIGEST_HOUR", 7)

STATIC_URL = "/static/"
# Swagger UI comes with django-ninja. As an installed app, that would slow the start of every command.
STATICFILES_DIRS = [bundled("static"), Path(str(distribution("django-ninja").locate_file("ninja/static")))]
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 0

USE_TZ = True
TIME_ZONE = env.str("FORECASTAPP_TIME_ZONE", "UTC")
USE_I18N = False

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"django.request": {"level": "ERROR"}, "waitress.queue": {"level": "ERROR"}},
}
LOG_LEVEL = env.str("FORECASTAPP_LOG_LEVEL", "WARNING" if DEMO else "INFO").upper()  # of serve, worker and scheduler
