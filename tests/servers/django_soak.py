"""The part of the Django site that the soak uses: routes with the habits of ordinary apps."""

import secrets
import uuid

from django.contrib.auth.models import User
from django.db import models
from django.http import JsonResponse
from django.urls import path
from rest_framework import pagination, permissions, routers, serializers, viewsets

from django_books import Model


class Stamped(Model):
    updated_at = models.DateTimeField(auto_now=True)

    class Meta(Model.Meta):
        abstract = True


class Bed(Stamped):
    name = models.CharField(max_length=100)
    area = models.DecimalField(max_digits=6, decimal_places=2)


class Label(Model):
    name = models.CharField(max_length=100, unique=True)


class Plant(Stamped):
    name = models.CharField(max_length=100)
    height = models.IntegerField()
    bed = models.ForeignKey(Bed, models.PROTECT, related_name="plants")
    # The names of labels. A many-to-many field would need an installed app.
    tags = models.JSONField()


class Observation(Stamped):
    title = models.CharField(max_length=100)
    notes = models.TextField(blank=True)
    weight = models.DecimalField(max_digits=6, decimal_places=2)
    seen_at = models.DateTimeField()
    place = models.JSONField()
    author = models.ForeignKey(User, models.CASCADE, related_name="+")


class Reading(Model):
    value = models.DecimalField(max_digits=6, decimal_places=2)
    unit = models.CharField(max_length=10)
    time = models.TimeField()


class Remark(Stamped):
    parent = models.ForeignKey(Bed, models.PROTECT)
    text = models.TextField()


class Chore(Stamped):
    title = models.CharField(max_length=100)
    done = models.BooleanField()
    due = models.DateTimeField()


class Visit(Stamped):
    uuid = models.UUIDField(unique=True, default=uuid.uuid4)
    purpose = models.CharField(max_length=100)
    time = models.TimeField()
    notes = models.TextField(blank=True)


class Photo(Stamped):
    caption = models.TextField()
    file = models.FileField(upload_to="soak")


class SignedFile(serializers.FileField):
    """As a private bucket's URLs are: another in each read."""

    def to_representation(self, file):
        return f"{super().to_representation(file)}?signature={secrets.token_hex(8)}"


class Tags(serializers.ListField):
    """Written as names, and read as objects in an order of their own."""

    child = serializers.CharField()

    def to_representation(self, names):
        return list(Label.objects.filter(name__in=names).values("id", "name"))

    def to_internal_value(self, names):
        return [Label.objects.get_or_create(name=name)[0].name for name in super().to_internal_value(names)]


def serializer(model, **declared):
    meta = type("Meta", (), {"model": model, "fields": "__all__"})
    return type(f"Soak{model.__name__}", (serializers.ModelSerializer,), {"Meta": meta, **declared})


BedSerializer = serializer(Bed, plant_count=serializers.IntegerField(source="plants.count", read_only=True))
PlantSerializer = serializer(
    Plant,
    bed=BedSerializer(read_only=True),
    bed_id=serializers.PrimaryKeyRelatedField(source="bed", queryset=Bed.objects.all(), write_only=True),
    tags=Tags(),
)


class Pages(pagination.PageNumberPagination):
    page_size = 25
    page_size_query_param = "page_size"


class OldestFirst(pagination.CursorPagination):
    page_size = 25
    ordering = "id"


class View(viewsets.ModelViewSet):
    permission_classes = [permissions.IsAuthenticated]
    pagination_class = Pages
    # Keeps these routes out of the site's OpenAPI schema.
    schema = None


class Beds(View):
    queryset = Bed.objects.all()
    serializer_class = BedSerializer
    pagination_class = None


class Plants(View):
    queryset = Plant.objects.order_by("name", "id").select_related("bed")
    serializer_class = PlantSerializer


class Observations(View):
    queryset = Observation.objects.order_by("-id")
    serializer_class = serializer(Observation, author=serializers.PrimaryKeyRelatedField(read_only=True))

    def perform_create(self, serializer):
        serializer.save(author=self.request.user)


class Readings(View):
    queryset = Reading.objects.all()
    serializer_class = serializer(Reading)
    pagination_class = OldestFirst


class Remarks(View):
    queryset = Remark.objects.all()
    serializer_class = serializer(Remark)

    def filter_queryset(self, remarks):
        return remarks if self.detail else remarks.filter(parent=self.request.query_params.get("parent"))


class Chores(View):
    queryset = Chore.objects.order_by("-id")
    serializer_class = serializer(Chore)
    # OPTIONS is then a 405.
    metadata_class = None


class Visits(View):
    queryset = Visit.objects.order_by("-id")
    serializer_class = serializer(Visit)


class Photos(View):
    queryset = Photo.objects.order_by("-id")
    serializer_class = serializer(Photo, file=SignedFile(required=False))


VIEWS = {
    view.__name__.lower(): view for view in (Beds, Plants, Observations, Readings, Remarks, Chores, Visits, Photos)
}
MODELS = [Label, *(view.queryset.model for view in VIEWS.values())]


def stored(row):
    """A row's columns by the names that write them, with no serializer in between."""
    values = {field.attname: getattr(row, field.attname) for field in row._meta.fields}
    if isinstance(row, Remark):
        values["parent"] = row.parent_id
    if isinstance(row, Photo):
        with row.file.open() as file:
            values["file"] = file.read().decode()
    return values


def dump(request):
    """The rows of `table` whose id is `id` or is over `after`."""
    query = request.GET
    wanted = models.Q(id=query["id"]) | models.Q(id__gt=query["after"])
    rows = VIEWS[query["table"]].queryset.model.objects.filter(wanted)
    return JsonResponse([stored(row) for row in rows], safe=False)


router = routers.SimpleRouter()
for name, view in VIEWS.items():
    router.register(name, view, basename=f"soak-{name}")

urlpatterns = [path("dump/", dump), *router.urls]
