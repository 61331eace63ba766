"""The one settings file, fed by the environment. docs/deployment.md lists the variables."""

import re
from datetime import timedelta

from balancing.sheet.reading import MOST_BYTES
from balancing.version import __version__
from balsvc import connections, environment, navigation
from logins.provider import provider_from_environment

DATA_DIR = environment.data_folder()
SECRET_KEY = environment.secret_key(DATA_DIR)
DEBUG = False

PUBLIC_URL = environment.public_url()
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *environment.env.list("BALSVC_ALLOWED_HOSTS", default=[])]
if PUBLIC_URL:
    ALLOWED_HOSTS.append(re.sub(r":\d+$", "", PUBLIC_URL.netloc))
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL.geturl()]
BEHIND_PROXY = bool(PUBLIC_URL and PUBLIC_URL.scheme == "https")
if PUBLIC_URL and BEHIND_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_SSL_REDIRECT, SECURE_SSL_HOST, SECURE_REDIRECT_EXEMPT = True, PUBLIC_URL.netloc, ["^health/$"]
    # Only a day, since it also keeps a tablet from fetching a new authority's certificate over HTTP.
    SECURE_HSTS_SECONDS, SECURE_HSTS_INCLUDE_SUBDOMAINS = 24 * 3600, True
    SILENCED_SYSTEM_CHECKS = ["security.W021"]  # a plant's own name does not belong on the browsers' public list
OUTBOUND_HOSTS = environment.outbound_hosts()
CSRF_FAILURE_VIEW = "balsvc.guarding.csrf_failure"

INSTALLED_APPS = [
    "balsvc",
    "field",
    "portal",
    "logins",
    "acquisition",
    "exchange",
    "billing",
    "fleet",
    "jobs",
    "assets",
    "calculators",
    "unfold",
    "unfold.contrib.simple_history",
    "django.contrib.auth",
    "accounts",
    "django.contrib.admin",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "simple_history",
    "rest_framework",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "balsvc.logs.RequestIdMiddleware",
    "balsvc.guarding.GuardMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "accounts.scoping.ScopeMiddleware",
    "balsvc.metrics.counting.CountingMiddleware",
    "logins.gate.GateMiddleware",
    "portal.confining.ToTheirOwnPages",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "balsvc.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

DATABASES = {"default": connections.database(DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
DATA_UPLOAD_MAX_MEMORY_SIZE = MOST_BYTES
MEDIA_ROOT = DATA_DIR / "files"
BACKUP_HOURS = environment.backup_hours()
BACKUP_DIR = DATA_DIR / (environment.env.str("BALSVC_BACKUP_DIR", default="") or "backups")
STORAGES = {
    "default": {"BACKEND": "accounts.files.DurableStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
# Shared by all processes, and there even when Redis is not. It holds counts of wrong tries, and imports' progress.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.filebased.FileBasedCache",
        "LOCATION": DATA_DIR / "cache",
        "OPTIONS": {"MAX_ENTRIES": 10_000},
    }
}

# Static files are served from the installed packages, so there is no collecting step to forget.
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

globals().update(connections.mail())
MAIL_IS_SET_UP = bool(connections.mail())
DEFAULT_FROM_EMAIL = connections.sender()
EMAIL_TIMEOUT = 20

TIME_ZONE = "UTC"
FORMAT_MODULE_PATH = "balsvc.formats"

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "accounts.access.PeopleBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"
SINGLE_SIGN_ON = provider_from_environment()
AXES_FAILURE_LIMIT = 8
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_CLIENT_IP_CALLABLE = "accounts.throttling.client_address"
AXES_USERNAME_CALLABLE = "accounts.access.account_tried"
AXES_RESET_ON_SUCCESS = True
AXES_ENABLE_ADMIN = False
AXES_DISABLE_ACCESS_LOG = True

REQUESTS_PER_MINUTE = environment.positive("BALSVC_REQUESTS_PER_MINUTE", 12_000)
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["accounts.api.protocol.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["accounts.api.protocol.RolePermission"],
    "DEFAULT_THROTTLE_CLASSES": ["accounts.throttling.TokenRate"],
    "DEFAULT_PARSER_CLASSES": ["accounts.api.protocol.StrictJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "accounts.api.protocol.CursorPages",
    "DEFAULT_FILTER_BACKENDS": ["accounts.api.protocol.FilterBackend", "rest_framework.filters.SearchFilter"],
    "DEFAULT_SCHEMA_CLASS": "accounts.api.schema.AutoSchema",
    "EXCEPTION_HANDLER": "drf_standardized_errors.handler.exception_handler",
}
DRF_STANDARDIZED_ERRORS = {"EXCEPTION_HANDLER_CLASS": "accounts.api.refusals.Refusals"}
SPECTACULAR_SETTINGS = {
    "TITLE": "balsvc",
    "DESCRIPTION": "Rotor balancing by influence coefficients, with a job database. Units are metric.",
    "VERSION": __version__,
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
}

_broker = connections.broker()
REDIS_URL = _broker.url
SWEEP_SECONDS = environment.positive("BALSVC_SWEEP_SECONDS", 10)
LEASE_SECONDS = environment.positive("BALSVC_LEASE_SECONDS", 60)
TASKS_INLINE = False  # with True, a task runs before the call that queued it returns
CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_BROKER_USE_SSL = _broker.tls
# A sender gives up at once, since the sweep makes up for a lost message. A worker waits for as long as it takes.
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "socket_connect_timeout": 2,
    "socket_timeout": 5,
    "socket_keepalive": True,
    "max_retries": 0,
    # Redis need keep no copy of a message. With one, a worker can crash on giving it back to a Redis that has gone.
    "ack_emulation": False,
    **_broker.times,
}
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_ACKS_LATE = False  # a lease in the database brings back a dead worker's task
CELERY_TASK_TIME_LIMIT = 3600
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_DB_REUSE_MAX = 10_000
# A technician is waiting for each correction, so these stand back. Redis serves priority 0 first.
CELERY_TASK_ROUTES = {name: {"priority": 6} for name in ("fleet.assess_machine", "fleet.score_job")}
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"  # keeps no file
CELERY_BEAT_SCHEDULE = {
    name: {"task": name, "schedule": SWEEP_SECONDS, "options": {"expires": 3 * SWEEP_SECONDS}}
    for name in ["jobs.sweep", "field.sweep", "exchange.sweep", "acquisition.find_silent"]
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "class": "balsvc.logs.Formatter",
            "format": "%(asctime)s %(levelname)s %(request_id)s %(name)s: %(message)s",
        }
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": environment.log_level()},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
        # A monitor's page has its faults. These libraries would log each attempt, and what was sent in it.
        **{name: {"level": "CRITICAL"} for name in ("pymodbus", "asyncua")},
    },
}

UNFOLD = navigation.UNFOLD
