"""Settings come from the environment; docs/deployment.md lists the variables."""

import environ

from forecastapp.config.secret import stored_secret_key
from forecastapp.home import bundled, data_directory

env = environ.Env()

HOME = data_directory()
HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
DEMO = env.bool("FORECASTAPP_DEMO", False)

DEBUG = False
SECRET_KEY = env.str("FORECASTAPP_SECRET_KEY", "") or stored_secret_key(HOME)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.list("FORECASTAPP_HOSTS", default=[])]

INSTALLED_APPS = [
    "forecastapp.accounts",
    "forecastapp.catalog",
    "forecastapp.jobs",
    "forecastapp.history",
    "forecastapp.forecasting",
    "forecastapp.judgment",
    "forecastapp.review",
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
    "ninja",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "forecastapp.config.static.StaticFiles",
    "django.middleware.gzip.GZipMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "forecastapp.pages.middleware.SignInRequired",
    "forecastapp.pages.number_format.in_users_format",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]

DATA_UPLOAD_MAX_MEMORY_SIZE = 32 * 2**20  # a pasted draft

ROOT_URLCONF = "forecastapp.config.urls"
WSGI_APPLICATION = "forecastapp.config.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [bundled("templates")],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["forecastapp.pages.templatetags.show", "django.templatetags.static"],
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
DATABASES["default"].update(CONN_MAX_AGE=600, CONN_HEALTH_CHECKS=True)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = env.str("REDIS_URL", "")
CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_TASK_DEFAULT_QUEUE = env.str("FORECASTAPP_QUEUE", "forecastapp")
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [{"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"}]
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"
# Cookies ignore the port, so the demo needs its own name beside a real installation.
SESSION_COOKIE_NAME = "forecastapp_demo" if DEMO else "forecastapp"

STATIC_URL = "/static/"
STATICFILES_DIRS = [bundled("static")]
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
