"""A Django REST framework site for the live tests.

Usage: django_site.py FOLDER PORT. FOLDER holds seed.json, and keeps the database
between restarts.
"""

import json
import os
import socketserver
import sys
from datetime import timedelta
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer, make_server

import django
from django.apps import AppConfig
from django.conf import settings

FOLDER, PORT = sys.argv[1], int(sys.argv[2])
with open(f"{FOLDER}/seed.json") as file:
    SEED = json.load(file)

settings.configure(
    SECRET_KEY="only for tests, and long enough to sign a JWT",
    ALLOWED_HOSTS=["*"],
    ROOT_URLCONF=__name__,
    USE_TZ=True,
    MEDIA_ROOT=f"{FOLDER}/media",
    MEDIA_URL="/media/",
    STATIC_URL="/static/",
    DEFAULT_AUTO_FIELD="django.db.models.AutoField",
    PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"],
    DATABASES={"default": {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": f"{FOLDER}/db.sqlite3",
        "OPTIONS": {"timeout": 30},
    }},
    MIGRATION_MODULES={"filtered": None},
    INSTALLED_APPS=[
        "django.contrib.auth", "django.contrib.contenttypes", "django.contrib.sessions",
        "corsheaders", "django_filters", "djoser", "rest_framework", "rest_framework.authtoken",
        "rest_framework_simplejwt.token_blacklist", "oauth2_provider",
        # Many-to-many relations work only in an installed app.
        AppConfig("filtered", sys.modules[__name__]),
    ],
    MIDDLEWARE=[
        "corsheaders.middleware.CorsMiddleware",
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.locale.LocaleMiddleware",
        "django.middleware.common.CommonMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ],
    TEMPLATES=[{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}],
    CORS_ALLOW_ALL_ORIGINS=True,
    CORS_ALLOW_CREDENTIALS=True,
    CSRF_TRUSTED_ORIGINS=SEED.get("origins", []),
    # Lets a test play a proxy that hides the public host.
    USE_X_FORWARDED_HOST=True,
    OAUTH2_PROVIDER={"ACCESS_TOKEN_EXPIRE_SECONDS": 3},
    SIMPLE_JWT={
        "AUTH_HEADER_TYPES": ("Bearer", "JWT"),
        "ROTATE_REFRESH_TOKENS": True,
        "BLACKLIST_AFTER_ROTATION": True,
        "AUTH_TOKEN_CLASSES": [f"rest_framework_simplejwt.tokens.{kind}Token" for kind in ("Access", "Sliding")],
    },
    SPECTACULAR_SETTINGS={"DISABLE_ERRORS_AND_WARNINGS": True},
    REST_FRAMEWORK={"DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema", "DEFAULT_AUTHENTICATION_CLASSES": [
        "rest_framework.authentication.TokenAuthentication",
        "rest_framework_simplejwt.authentication.JWTAuthentication",
    ]},
)
django.setup()

from django.contrib import auth
from django.contrib.auth.models import User
from django.core.cache import cache
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.db import connection, models, transaction
from django.urls import include, path
from drf_spectacular.views import SpectacularJSONAPIView
from rest_framework import authentication, filters, pagination, permissions, routers, serializers, throttling, viewsets
from rest_framework.authtoken.models import Token
from rest_framework.authtoken.views import obtain_auth_token
from rest_framework.decorators import api_view, authentication_classes, throttle_classes
from rest_framework.response import Response
from rest_framework_simplejwt import views as jwt_views
from rest_framework_simplejwt.authentication import JWTAuthentication
from rest_framework_simplejwt.tokens import RefreshToken

import django_books
import django_field
import django_filtered
import django_lists
import django_logins
import django_soak
from django_books import Model
from django_logins import checked_user


class Todo(Model):
    title = models.CharField(max_length=100)
    done = models.BooleanField(default=False)
    owner = models.CharField(max_length=20, default="")


class Note(Model):
    uuid = models.UUIDField(primary_key=True)
    title = models.CharField(max_length=100)


class Serial(Model):
    id = models.BigIntegerField(primary_key=True)
    title = models.CharField(max_length=100)


class Document(Model):
    title = models.CharField(max_length=100)
    file = models.FileField()


def serializer(model, *fields, base=serializers.ModelSerializer):
    meta = type("Meta", (), {"model": model, "fields": fields})
    return type(f"{model.__name__}Serializer", (base,), {"Meta": meta})


def paginator(base, **options):
    return type("Paginator", (base,), options)


def route(name, base=viewsets.ModelViewSet, **options):
    router.register(name, type("View", (base,), options), basename=name.removesuffix("s"))


class Todos(viewsets.ModelViewSet):
    serializer_class = serializer(Todo, "id", "title", "done")
    pagination_class = paginator(pagination.PageNumberPagination, page_size=10)
    permission_classes = [permissions.IsAuthenticatedOrReadOnly]
    filter_backends = [filters.SearchFilter]
    search_fields = ["title"]
    # Tells the schema the model.
    queryset = Todo.objects.none()

    def owner(self):
        return ""

    def get_queryset(self):
        todos = Todo.objects.filter(owner=self.owner())
        done = self.request.query_params.get("done")
        return todos.filter(done=done == "true") if done else todos

    def perform_create(self, serializer):
        serializer.save(owner=self.owner())


class MyTodos(Todos):
    permission_classes = [permissions.IsAuthenticated]

    def owner(self):
        return self.request.user.username


class Linked(serializer(Todo, "url", "title", "done", base=serializers.HyperlinkedModelSerializer)):
    url = serializers.HyperlinkedIdentityField(view_name="linked-todo-detail")


SESSION_FIRST = [authentication.SessionAuthentication, authentication.TokenAuthentication, JWTAuthentication]

router = routers.DefaultRouter()
route("todos", Todos)
route("offset-todos", Todos, pagination_class=paginator(pagination.LimitOffsetPagination, default_limit=10))
route("cursor-todos", Todos, pagination_class=paginator(pagination.CursorPagination, page_size=10, ordering="id"))
route("renamed-todos", Todos, pagination_class=paginator(Todos.pagination_class, page_query_param="p"))
route("all-todos", Todos, pagination_class=None)
route("optional-todos", Todos, pagination_class=pagination.LimitOffsetPagination)
route("linked-todos", Todos, serializer_class=Linked)
route("my-todos", MyTodos)
route("session-todos", MyTodos, authentication_classes=SESSION_FIRST)
route("notes", queryset=Note.objects.all(), serializer_class=serializer(Note, "uuid", "title"))
route("serials", queryset=Serial.objects.all(), serializer_class=serializer(Serial, "id", "title"))
route("documents", queryset=Document.objects.all(), serializer_class=serializer(Document, "id", "title", "file"))


class Line(serializers.Serializer):
    quantity = serializers.IntegerField()


class Address(serializers.Serializer):
    city = serializers.CharField()


class Order(serializers.Serializer):
    address = Address()
    lines = Line(many=True)
    codes = serializers.ListField(child=serializers.IntegerField())


class OnePerSecond(throttling.AnonRateThrottle):
    rate = "1/second"


@api_view(["POST"])
def orders(request):
    Order(data=request.data).is_valid(raise_exception=True)
    raise serializers.ValidationError("The shop is closed.")


@api_view(["GET", "POST"])
@throttle_classes([OnePerSecond])
def throttled(request):
    return Response({"ok": True})


def crash(request):
    raise RuntimeError("on purpose")


@api_view(["POST"])
def key_login(request):
    """Answers as dj-rest-auth does, which Debian does not have."""
    return Response({"key": Token.objects.get_or_create(user=checked_user(request))[0].key})


@api_view(["POST"])
def expired_jwt(request):
    refresh = RefreshToken.for_user(checked_user(request))
    access = refresh.access_token
    access.set_exp(lifetime=-timedelta(minutes=1))
    return Response({"access": str(access), "refresh": str(refresh)})


@api_view(["POST"])
def session_login(request):
    auth.login(request, checked_user(request))
    return Response(status=204)


@api_view(["POST"])
@authentication_classes(SESSION_FIRST)
def session_logout(request):
    auth.logout(request)
    return Response(status=204)


MODELS = [Todo, Note, Serial, Document, *django_books.MODELS, *django_field.MODELS]


@transaction.atomic
def seed():
    cache.clear()
    django_logins.set_lifetime(300)
    for model in *MODELS, Token:
        model.objects.all().delete()
    connection.cursor().execute("DELETE FROM sqlite_sequence WHERE name LIKE 'site_%'")
    for index, owner in enumerate(["", *SEED["users"]]):
        Todo.objects.bulk_create(
            Todo(**{**todo, "id": todo["id"] + 100 * index}, owner=owner) for todo in SEED["todos"]
        )
    django_books.seed()
    django_field.seed()
    Note.objects.create(uuid=SEED["note"], title="A note")
    Serial.objects.bulk_create(Serial(id=int(key), title=f"Serial {key}") for key in SEED["serials"])


@api_view(["POST"])
def reset(request):
    seed()
    return Response(status=204)


@api_view(["POST"])
def bulk(request):
    """Fills the public list up to 10,000 rows."""
    Todo.objects.bulk_create(Todo(title=f"Job {n} ".ljust(85, "x")) for n in range(10_000 - len(SEED["todos"])))
    return Response(status=204)


schema = path("schema/", SpectacularJSONAPIView.as_view())

urlpatterns = [path("reset/", reset), path("bulk/", bulk), schema, *django_logins.outer_urlpatterns, path("api/", include([
    path("orders/", orders),
    path("throttled/", throttled),
    path("crash/", crash),
    path("auth/token/", obtain_auth_token),
    path("auth/key/", key_login),
    path("auth/djoser/", include("djoser.urls.authtoken")),
    path("auth/jwt/", jwt_views.token_obtain_pair),
    path("auth/jwt/expired/", expired_jwt),
    path("auth/jwt/refresh/", jwt_views.token_refresh),
    path("auth/jwt/logout/", jwt_views.token_blacklist),
    path("auth/session/", session_login),
    path("auth/session/logout/", session_logout),
    *router.urls,
    *django_books.urlpatterns,
    *django_filtered.urlpatterns,
    *django_lists.urlpatterns,
    *django_logins.urlpatterns,
    *django_soak.urlpatterns,
])), *django_field.outer_urlpatterns]


class Server(socketserver.ThreadingMixIn, WSGIServer):
    daemon_threads = True
    request_queue_size = 64


class QuietHandler(WSGIRequestHandler):
    def log_message(self, *args):
        pass


if not os.path.exists(settings.DATABASES["default"]["NAME"]):
    call_command("migrate", verbosity=0)
    with connection.schema_editor() as editor:
        for model in *MODELS, *django_filtered.MODELS, *django_soak.MODELS:
            editor.create_model(model)
    for name in SEED["users"]:
        User.objects.create_user(name, password=SEED["password"])
    django_logins.add_oauth_client()
    seed()

server = make_server("127.0.0.1", PORT, get_wsgi_application(), Server, QuietHandler)
server.serve_forever()
