"""The awkward part of the Django site: several serializers for one model, and routes by slug."""

from django.db import models
from django.urls import path
from django_filters.rest_framework import DjangoFilterBackend
from rest_framework import generics, pagination, routers, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response

BODY = "A long text about peas and beans"


class Model(models.Model):
    class Meta:
        abstract = True
        app_label = "site"
        ordering = ["pk"]


class Author(Model):
    name = models.CharField(max_length=100)
    bio = models.TextField(default="", blank=True)


class Book(Model):
    slug = models.SlugField(unique=True)
    title = models.CharField(max_length=100)
    body = models.TextField(default=BODY)
    done = models.BooleanField(default=False)
    extra = models.JSONField(default=dict)
    author = models.ForeignKey(Author, models.CASCADE, default=1)


class Review(Model):
    book = models.ForeignKey(Book, models.CASCADE)
    url = models.URLField(blank=True, default="")
    text = models.CharField(max_length=100, default="")


class AuthorSerializer(serializers.ModelSerializer):
    class Meta:
        model = Author
        fields = ["id", "name", "bio"]


class BookSerializer(serializers.ModelSerializer):
    class Meta:
        model = Book
        fields = ["id", "slug", "title", "body", "done", "extra", "author"]

    def to_representation(self, book):
        fields = super().to_representation(book)
        params = self.context["request"].query_params
        if "truncate_content" in params:
            fields["body"] = fields["body"][:6]
        if params.get("lang") == "fr":
            fields["title"] = f"Le {fields['title']}"
        return fields


class BookRow(serializers.ModelSerializer):
    class Meta:
        model = Book
        fields = ["id", "title", "done"]


class BookDetail(BookSerializer):
    author = AuthorSerializer()


class Tens(pagination.PageNumberPagination):
    page_size = 10


class Books(viewsets.ModelViewSet):
    queryset = Book.objects.all()
    serializer_class = BookSerializer
    pagination_class = Tens
    filter_backends = [DjangoFilterBackend]
    filterset_fields = {"done": ["exact"], "id": ["in"], "author": ["exact"], "slug": ["exact"]}

    @action(detail=False)
    def recent(self, request):
        return Response(self.get_serializer(self.queryset.order_by("-id")[:3], many=True).data)

    @action(detail=False)
    def latest(self, request):
        return Response(self.get_serializer(self.queryset.last()).data)

    @action(detail=False, methods=["post"])
    def search(self, request):
        return self.recent(request)

    @action(detail=False, methods=["delete"])
    def bulk(self, request):
        """Like many bulk views, it deletes everything if it is given no ids."""
        books = self.queryset.all()
        (books.filter(id__in=request.data["ids"]) if "ids" in request.data else books).delete()
        return Response(status=204)

    @action(detail=True)
    def history(self, request, **keys):
        book = self.get_object()
        return Response([{"id": book.id, "history_id": n, "title": book.title} for n in (3, 2, 1)])

    @action(detail=True, methods=["post", "patch"])
    def finish(self, request, **keys):
        self.queryset.filter(pk=self.get_object().pk).update(done=True)
        return Response({"detail": "Finished."})


class SplitBooks(Books):
    def get_serializer_class(self):
        return {"list": BookRow, "retrieve": BookDetail}.get(self.action, BookSerializer)


class SlugBooks(Books):
    lookup_field = "slug"


class QueuedBooks(Books):
    def update(self, request, **keys):
        super().update(request, **keys)
        return Response({"id": 2, "state": "queued"}, status=202)

    def create(self, request):
        super().create(request)
        return Response({"id": 2, "state": "queued"}, status=202)


class AuthorsBooks(Books):
    def get_queryset(self):
        return Book.objects.filter(author=self.kwargs["author"])


class Reviews(viewsets.ModelViewSet):
    """A review's `url` is where it was published. Making one finishes its book."""

    class serializer_class(serializers.ModelSerializer):
        class Meta:
            model = Review
            fields = ["id", "url", "text"]

    def get_queryset(self):
        return Review.objects.filter(book=self.kwargs["book"])

    def perform_create(self, serializer):
        serializer.save(book_id=self.kwargs["book"])
        Book.objects.filter(pk=self.kwargs["book"]).update(done=True)


class NamedBooks(Books):
    """Its rows link to their id from the host's root, and it takes a slug too."""

    class serializer_class(BookSerializer):
        url = serializers.SerializerMethodField()

        class Meta(BookSerializer.Meta):
            fields = ["url", *BookSerializer.Meta.fields]

        def get_url(self, book):
            return f"/api/named-books/{book.id}/"

    def get_object(self):
        key = self.kwargs["pk"]
        return generics.get_object_or_404(self.queryset, **{"pk" if key.isdigit() else "slug": key})


class Profile(generics.RetrieveUpdateAPIView):
    serializer_class = AuthorSerializer

    def get_object(self):
        return Author.objects.get(pk=1)


MODELS = [Author, Book, Review]


def seed():
    Author.objects.bulk_create(Author(id=id, name=f"Author {id}") for id in (1, 2))
    # The slug of the second book is the id of the first.
    slugs = {1: "peas", 2: "1"}
    Book.objects.bulk_create(
        Book(id=id, slug=slugs.get(id, f"book-{id}"), title=f"Book {id}", done=id % 3 == 0, extra={"a": 1})
        for id in range(1, 26)
    )


router = routers.SimpleRouter()
for prefix, view in {
    "books": Books,
    "split-books": SplitBooks,
    "slug-books": SlugBooks,
    "named-books": NamedBooks,
    r"books/(?P<book>\d+)/reviews": Reviews,
    "queued-books": QueuedBooks,
    r"authors/(?P<author>\d+)/books": AuthorsBooks,
}.items():
    router.register(prefix, view, basename=view.__name__)

urlpatterns = [
    path("profile/", Profile.as_view()),
    path("listed-books/", Books.as_view({"get": "list"})),
    *router.urls,
]
