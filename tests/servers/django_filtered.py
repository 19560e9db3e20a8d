"""The part of the Django site whose lists take every look-up that a download can work out."""

from django.db import connection, models, transaction
from django.test import RequestFactory
from django.urls import path, resolve
from django.utils import timezone
from django_filters.rest_framework import DjangoFilterBackend
from rest_framework import filters, pagination, routers, serializers, viewsets
from rest_framework.decorators import api_view
from rest_framework.response import Response

ZONE = "Europe/Berlin"
COMPARED = ["exact", "in", "gt", "gte", "lt", "lte", "range", "isnull"]
MATCHED = ["exact", "iexact", "in", "contains", "icontains", "startswith", "istartswith", "isnull"]


class Model(models.Model):
    class Meta:
        abstract = True
        app_label = "filtered"
        ordering = ["pk"]


class Keeper(Model):
    name = models.CharField(max_length=40)
    rank = models.IntegerField()


class Badge(Model):
    name = models.CharField(max_length=40)


class Specimen(Model):
    title = models.CharField(max_length=100)
    note = models.CharField(max_length=100, null=True)
    code = models.CharField(max_length=10)
    state = models.CharField(max_length=10, choices=[(it, it.title()) for it in ("draft", "open", "done")])
    count = models.IntegerField(null=True)
    weight = models.FloatField()
    price = models.DecimalField(max_digits=8, decimal_places=2, null=True)
    whole = models.DecimalField(max_digits=8, decimal_places=0)
    hardy = models.BooleanField(null=True)
    due = models.DateField(null=True)
    seen = models.DateTimeField(null=True)
    opens = models.TimeField()
    lasts = models.DurationField()
    token = models.UUIDField()
    keeper = models.ForeignKey(Keeper, models.CASCADE, null=True, related_name="+")
    finder = models.ForeignKey(Keeper, models.CASCADE, null=True, related_name="+")
    badges = models.ManyToManyField(Badge)
    updated_at = models.DateTimeField(auto_now=True)


def serializer(model, **fields):
    meta = type("Meta", (), {"model": model, "fields": "__all__"})
    return type(f"{model.__name__}Serializer", (serializers.ModelSerializer,), {"Meta": meta, **fields})


class Numbered(pagination.PageNumberPagination):
    page_size = 10
    page_size_query_param = "page_size"


class ByOffset(pagination.LimitOffsetPagination):
    default_limit = 10


class Specimens(viewsets.ModelViewSet):
    # Leaves it out of the site's schema.
    schema = None
    queryset = Specimen.objects.prefetch_related("keeper", "badges").distinct().order_by("id")
    serializer_class = serializer(
        Specimen, keeper=serializer(Keeper)(read_only=True), badges=serializer(Badge)(many=True, read_only=True)
    )
    pagination_class = Numbered
    filter_backends = [DjangoFilterBackend, filters.SearchFilter, filters.OrderingFilter]
    filterset_fields = {
        **dict.fromkeys(
            "id code count weight price whole due seen opens lasts keeper__rank updated_at".split(), COMPARED
        ),
        **dict.fromkeys("title note keeper__name finder__name badges__name".split(), MATCHED),
        **dict.fromkeys("state token keeper finder badges".split(), ["exact", "in", "isnull"]),
        "hardy": ["exact", "isnull"],
    }
    search_fields = ["title", "note", "^code", "=state", "keeper__name", "badges__name"]
    ordering_fields = [*filterset_fields, "finder__rank"]

    def dispatch(self, *args, **kwargs):
        with timezone.override(ZONE):
            return super().dispatch(*args, **kwargs)


class Backend(DjangoFilterBackend):
    """Builds its hundred filters once, and copies only those that a request names."""

    whole = DjangoFilterBackend().get_filterset_class(Specimens, Specimens.queryset)

    def get_filterset_class(self, view, queryset=None):
        named = {name: it for name, it in self.whole.base_filters.items() if name in view.request.GET}
        subset = type("Subset", (self.whole.__base__,), {})
        subset.base_filters = named
        return subset


Specimens.filter_backends[0] = Backend


def match_case_as_postgresql():
    """SQLite's LIKE ignores the case of ASCII letters always, and that of others never."""
    connection.cursor().execute("PRAGMA case_sensitive_like = ON")
    connection.connection.create_function("upper", 1, lambda text: text and text.upper())
    caseless = ("iexact", "icontains", "istartswith")
    connection.operators = {**connection.operators, **dict.fromkeys(caseless, "LIKE UPPER(%s) ESCAPE '\\'")}
    connection.ops.lookup_cast = lambda lookup, kind=None: "UPPER(%s)" if lookup in caseless else "%s"


@api_view(["POST"])
def answers(request):
    """Answers many URLs of lists at once, with ids for rows."""
    match_case_as_postgresql()
    ids_only = {
        "queryset": Specimens.queryset.prefetch_related(None),
        "serializer_class": type("Id", (serializers.Serializer,), {"id": serializers.IntegerField()}),
    }

    def answer(url):
        inner = RequestFactory().get(f"/api{url}")
        reply = resolve(inner.path).func.cls.as_view({"get": "list"}, **ids_only)(inner)
        if reply.status_code != 200:
            return None
        page = reply.data
        return {"ids": [row["id"] for row in page["results"]], "total": page["count"], "hasMore": bool(page["next"])}

    return Response([answer(url) for url in request.data])


@api_view(["POST"])
@transaction.atomic
def fill(request):
    for model in MODELS:
        model.objects.all().delete()
    Keeper.objects.bulk_create(Keeper(**it) for it in request.data["keepers"])
    Badge.objects.bulk_create(Badge(**it) for it in request.data["badges"])
    for fields in request.data["specimens"]:
        badges = fields.pop("badges")
        values = {name: Specimen._meta.get_field(name).to_python(value) for name, value in fields.items()}
        Specimen.objects.create(**values).badges.set(badges)
    return Response(True)


answers.cls.schema = fill.cls.schema = None

MODELS = [Keeper, Badge, Specimen]

router = routers.SimpleRouter()
router.register("specimens", Specimens, basename="specimen")
router.register("offset-specimens", type("View", (Specimens,), {"pagination_class": ByOffset}), basename="by-offset")

urlpatterns = [path("filtered/answers/", answers), path("filtered/fill/", fill), *router.urls]
