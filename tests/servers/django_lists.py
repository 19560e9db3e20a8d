"""The part of the Django site with custom envelopes, downloads and slow uploads."""

import time

from django.http import HttpResponse
from django.urls import path
from rest_framework import exceptions, routers
from rest_framework.decorators import api_view
from rest_framework.pagination import LimitOffsetPagination
from rest_framework.response import Response

from django_books import Book, Books, Tens


def next_number(paginator):
    return paginator.page.next_page_number() if paginator.page.has_next() else 0


def link_header(paginator, always=False):
    url = paginator.get_next_link()
    if always:
        results = "true" if url else "false"
        return {"Link": f'<{url or "?page=99"}>; rel="next"; results="{results}"'}
    return {"Link": f'<{url}>; rel="next"'} if url else {}


# Each takes the paginator, the rows and their total, and gives the response.
ENVELOPES = {
    "links": lambda p, rows, count: Response(
        {"links": {"next": p.get_next_link(), "previous": p.get_previous_link()}, "count": count, "results": rows}
    ),
    "pagination-url": lambda p, rows, count: Response({"pagination": {"next": p.get_next_link()}, "results": rows}),
    "pagination-number": lambda p, rows, count: Response(
        {"pagination": {"next": next_number(p), "count": count}, "results": rows}
    ),
    "number": lambda p, rows, count: Response({"next": next_number(p) or None, "count": count, "results": rows}),
    "page-count": lambda p, rows, count: Response(
        {"count": count, "total_pages": p.page.paginator.num_pages, "results": rows}
    ),
    "named": lambda p, rows, count: Response({"next": p.get_next_link(), "books": rows, "shelf": "A"}),
    "header": lambda p, rows, count: Response(rows, headers=link_header(p)),
    "header-always": lambda p, rows, count: Response(rows, headers=link_header(p, always=True)),
    "proxied": lambda p, rows, count: Response(
        {"next": (p.get_next_link() or "").replace("/api/", "/inner/v1/") or None, "results": rows}
    ),
    # These three show no way to the second page that a client could know.
    "count-only": lambda p, rows, count: Response({"count": count, "results": rows}),
    "astray": lambda p, rows, count: Response({"next": "/elsewhere/?page=2", "count": count, "results": rows}),
    "own": lambda p, rows, count: Response({"shelf": {"books": rows, "size": count, "then": next_number(p)}}),
}


class Items(LimitOffsetPagination):
    default_limit = 10

    def get_paginated_response(self, rows):
        return Response({"meta": {"total_count": self.count}, "items": rows})


class Ninja(LimitOffsetPagination):
    """Answers as Django Ninja does."""

    default_limit = 10

    def get_paginated_response(self, rows):
        return Response({"items": rows, "count": self.count})


class Wrapped(Books):
    """Puts each single object into an envelope."""

    def finalize_response(self, request, response, *args, **kwargs):
        if response.status_code in (200, 201) and request.method != "OPTIONS" and self.action != "list":
            response.data = {"data": response.data}
        return super().finalize_response(request, response, *args, **kwargs)


def paginator(envelope):
    def respond(self, rows):
        return envelope(self, rows, self.page.paginator.count)

    return type("Paginator", (Tens,), {"get_paginated_response": respond})


class Standardized(Books):
    """Answers as drf-standardized-errors does, which Debian does not have."""

    def handle_exception(self, error):
        response = super().handle_exception(error)
        if isinstance(error, exceptions.ValidationError):
            kind, found = "validation_error", [(name, it) for name in error.detail for it in error.detail[name]]
        else:
            kind, found = "client_error", [(None, response.data["detail"])]
        errors = [{"code": detail.code, "detail": detail, "attr": name} for name, detail in found]
        return Response({"type": kind, "errors": errors}, status=response.status_code)


@api_view(["GET"])
def export(request):
    if not request.user.is_authenticated:
        raise exceptions.NotAuthenticated()
    lines = [f"{book.id},{book.title}\r\n" for book in Book.objects.all()]
    return HttpResponse(lines, content_type="text/csv", headers={"Content-Disposition": "attachment"})


@api_view(["GET", "POST"])
def slow(request):
    time.sleep(0.6)
    return Response({"files": list(request.FILES), "trace": request.headers.get("x-trace")})


router = routers.SimpleRouter()
paginators = {"items": Items, "ninja": Ninja, **{name: paginator(envelope) for name, envelope in ENVELOPES.items()}}
for name, pagination_class in paginators.items():
    router.register(f"envelopes/{name}", type("View", (Books,), {"pagination_class": pagination_class}), basename=name)
router.register("wrapped", Wrapped, basename="wrapped")
router.register("standardized", Standardized, basename="standardized")

urlpatterns = [path("export/", export), path("slow/", slow), *router.urls]
