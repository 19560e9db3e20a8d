"""The part of the Django site that examples/field uses: inspections, and their findings."""

import json
import uuid
from datetime import date, timedelta
from itertools import product
from pathlib import Path

from django.conf import settings
from django.contrib.auth.models import User
from django.db import models
from django.http import JsonResponse
from django.urls import include, path
from django.views.static import serve
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema
from rest_framework import filters, pagination, permissions, routers, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response

from django_books import Model


class Inspection(Model):
    uuid = models.UUIDField(default=uuid.uuid4, unique=True)
    inspector = models.ForeignKey(User, models.CASCADE, related_name="+")
    site = models.CharField(max_length=100)
    due = models.DateField()
    status = models.CharField(max_length=10, default="open", choices=[("open", "Open"), ("submitted", "Submitted")])
    notes = models.TextField(blank=True)
    photo = models.FileField(upload_to="inspections", blank=True)
    updated_at = models.DateTimeField(auto_now=True)


class Finding(Model):
    uuid = models.UUIDField(default=uuid.uuid4, unique=True)
    inspection = models.ForeignKey(Inspection, models.CASCADE, related_name="+")
    text = models.CharField(max_length=200)
    severity = models.CharField(max_length=10, choices=[("minor", "Minor"), ("major", "Major")])


def require_open(inspection):
    if inspection.status != "open":
        raise serializers.ValidationError("This inspection has been submitted.")


class InspectionSerializer(serializers.ModelSerializer):
    class Meta:
        model = Inspection
        fields = ["id", "uuid", "site", "due", "status", "notes", "photo", "updated_at"]
        read_only_fields = ["status"]

    def validate(self, fields):
        if self.instance:
            require_open(self.instance)
        return fields


class FindingSerializer(serializers.ModelSerializer):
    class Meta:
        model = Finding
        fields = ["id", "uuid", "inspection", "text", "severity"]

    def validate_inspection(self, inspection):
        if inspection.inspector != self.context["request"].user:
            raise serializers.ValidationError("This inspection is someone else's.")
        return inspection

    def validate(self, fields):
        require_open(fields["inspection"])
        if fields["severity"] == "major" and len(fields["text"].split()) < 3:
            raise serializers.ValidationError({"text": "Describe a major finding in three words or more."})
        return fields


class Pages(pagination.PageNumberPagination):
    page_size = 8


class Inspections(viewsets.ModelViewSet):
    queryset = Inspection.objects.all()
    serializer_class = InspectionSerializer
    pagination_class = Pages
    permission_classes = [permissions.IsAuthenticated]
    http_method_names = ["get", "post", "patch", "options"]
    filter_backends = [DjangoFilterBackend, filters.SearchFilter, filters.OrderingFilter]
    filterset_fields = {"uuid": ["exact"], "status": ["exact"], "updated_at": ["gte"]}
    search_fields = ["site", "notes"]

    def get_queryset(self):
        return self.queryset.filter(inspector=self.request.user.id)

    def perform_create(self, serializer):
        serializer.save(inspector=self.request.user)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def submit(self, request, pk):
        inspection = self.get_object()
        require_open(inspection)
        inspection.status = "submitted"
        inspection.save()
        return Response(self.get_serializer(inspection).data)


class Findings(viewsets.ModelViewSet):
    queryset = Finding.objects.all()
    serializer_class = FindingSerializer
    pagination_class = Pages
    permission_classes = [permissions.IsAuthenticated]
    http_method_names = ["get", "post", "delete", "options"]
    filter_backends = [DjangoFilterBackend]
    filterset_fields = ["uuid", "inspection"]

    def get_queryset(self):
        return self.queryset.filter(inspection__inspector=self.request.user.id)

    def perform_destroy(self, finding):
        require_open(finding.inspection)
        finding.delete()


MODELS = [Finding, Inspection]


def seed():
    """Gives each user 45 inspections. Every fourth is submitted, and every third has a finding."""
    names = json.loads(Path(__file__).with_name("field_sites.json").read_text())
    sites = [f"{place} {structure}" for structure, place in product(names["structures"], names["places"])]
    inspections = Inspection.objects.bulk_create(
        Inspection(
            id=100 * index + number,
            inspector=user,
            site=site,
            due=date(2025, 5, 1) + timedelta(days=number),
            status="open" if number % 4 else "submitted",
        )
        for index, user in enumerate(User.objects.order_by("id"))
        for number, site in enumerate(sites, 1)
    )
    Finding.objects.bulk_create(
        Finding(inspection=inspection, text="Paint is flaking", severity="minor")
        for inspection in inspections if inspection.id % 100 % 3 == 0
    )


def dump(request):
    """Both tables, with no serializer in between."""
    return JsonResponse({
        "inspections": list(Inspection.objects.values()),
        "findings": list(Finding.objects.values()),
    })


router = routers.SimpleRouter()
router.register("inspections", Inspections)
router.register("findings", Findings)

outer_urlpatterns = [
    path("api/", include(router.urls)),
    path("field-dump/", dump),
    path("media/inspections/<path:path>", serve, {"document_root": f"{settings.MEDIA_ROOT}/inspections"}),
]
