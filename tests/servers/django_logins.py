"""Logins of the Django site. Some answer as packages do which Debian does not have."""

import secrets
from datetime import timedelta

from django.contrib.sessions.models import Session
from django.urls import include, path
from django.utils import timezone
from oauth2_provider import models as oauth
from oauth2_provider.contrib.rest_framework import OAuth2Authentication
from oauth2_provider.views import TokenView
from rest_framework import authentication, exceptions, permissions
from rest_framework.authtoken.models import Token
from rest_framework.authtoken.serializers import AuthTokenSerializer
from rest_framework.decorators import api_view, authentication_classes, permission_classes
from rest_framework.response import Response
from rest_framework_simplejwt import views as jwt_views
from rest_framework_simplejwt.authentication import JWTAuthentication
from rest_framework_simplejwt.exceptions import InvalidToken, TokenError
from rest_framework_simplejwt.token_blacklist.models import BlacklistedToken, OutstandingToken
from rest_framework_simplejwt.tokens import AccessToken, RefreshToken, SlidingToken

KNOX_USERS = {}
# Older releases of simplejwt keep no record of a rotated refresh token.
REFRESH_IDS = []


def set_jti(token, real=RefreshToken.set_jti):
    real(token)
    REFRESH_IDS.append(token["jti"])


RefreshToken.set_jti = set_jti


class Knox(authentication.TokenAuthentication):
    def authenticate_credentials(self, key):
        return (KNOX_USERS[key], key) if key in KNOX_USERS else super().authenticate_credentials(key)


class CookieJWT(JWTAuthentication):
    """As in dj-rest-auth: the header, or else the cookie."""

    def get_header(self, request):
        cookie = request.COOKIES.get("access")
        return super().get_header(request) or cookie and f"Bearer {cookie}".encode()


BY_TOKEN = [CookieJWT, Knox]
BY_SESSION = [authentication.SessionAuthentication, *BY_TOKEN]


def view(method, classes=BY_TOKEN, permission=permissions.AllowAny):
    return lambda function: api_view([method])(
        authentication_classes(classes)(permission_classes([permission])(function))
    )


def checked_user(request):
    form = AuthTokenSerializer(data=request.data)
    form.is_valid(raise_exception=True)
    return form.validated_data["user"]


def user(request):
    return Response({"username": request.user.username})


def with_cookies(refresh):
    access = str(refresh.access_token)
    response = Response({"access": access, "refresh": ""})
    response.set_cookie("access", access, httponly=True, max_age=AccessToken.lifetime.seconds)
    response.set_cookie("refresh", str(refresh), httponly=True)
    return response


def spend_cookie(request):
    if "refresh" not in request.COOKIES:
        raise exceptions.NotAuthenticated("Refresh token was not included in cookie data.")
    try:
        refresh = RefreshToken(request.COOKIES["refresh"])
    except TokenError as error:
        raise InvalidToken(str(error))
    refresh.blacklist()
    return JWTAuthentication().get_user(refresh)


class NoUser(JWTAuthentication):
    """Makes refusals 401s, and reads no token."""

    def authenticate(self, request):
        return None


@view("POST", [NoUser])
def cookie_login(request):
    return with_cookies(RefreshToken.for_user(checked_user(request)))


@view("POST", [NoUser])
def cookie_refresh(request):
    return with_cookies(RefreshToken.for_user(spend_cookie(request)))


@view("POST")
def cookie_logout(request):
    spend_cookie(request)
    response = Response({"detail": "Successfully logged out."})
    response.delete_cookie("access")
    response.delete_cookie("refresh")
    return response


@view("POST", [NoUser])
def old_login(request):
    refresh = RefreshToken.for_user(checked_user(request))
    return Response({"access_token": str(refresh.access_token), "refresh_token": str(refresh)})


@view("POST", [authentication.BasicAuthentication], permissions.IsAuthenticated)
def knox_login(request):
    token = secrets.token_hex(32)
    KNOX_USERS[token] = request.user
    return Response({"token": token, "expiry": "2099-01-01T00:00:00Z"})


@view("POST", permission=permissions.IsAuthenticated)
def knox_logout(request):
    del KNOX_USERS[request.auth]
    return Response(status=204)


def add_oauth_client():
    oauth.Application.objects.create(client_id="todos", client_type="public", authorization_grant_type="password")


def set_lifetime(seconds):
    AccessToken.lifetime = SlidingToken.lifetime = timedelta(seconds=seconds)


@view("POST", [])
def control(request):
    """Sets how long new JWTs live, or ends every login that the server keeps."""
    if "lifetime" in request.data:
        set_lifetime(request.data["lifetime"])
    else:
        KNOX_USERS.clear()
        Token.objects.all().delete()
        Session.objects.all().delete()
        oauth.RefreshToken.objects.all().delete()
        oauth.AccessToken.objects.all().delete()
        for jti in REFRESH_IDS:
            token, _ = OutstandingToken.objects.get_or_create(jti=jti, defaults={"expires_at": timezone.now()})
            BlacklistedToken.objects.get_or_create(token=token)
    return Response(status=204)


def guarded(classes):
    return [
        view("GET", classes, permission)(user)
        for permission in (permissions.IsAuthenticated, permissions.IsAdminUser)
    ]


me, admins = guarded(BY_TOKEN)
session_me, session_admins = guarded(BY_SESSION)

# These lie outside /api/, as they often do.
outer_urlpatterns = [
    path("auth/logout/", cookie_logout),
    path("api-auth/", include("rest_framework.urls")),
    path("o/token/", TokenView.as_view()),
    path("control/", control),
]
urlpatterns = [
    path("oauth/me/", view("GET", [OAuth2Authentication], permissions.IsAuthenticated)(user)),
    path("me/", me),
    path("admins/", admins),
    path("session/me/", session_me),
    path("session/admins/", session_admins),
    path("auth/user/", session_me),
    path("auth/login/", cookie_login),
    path("auth/refresh/", cookie_refresh),
    path("auth/old/", old_login),
    path("auth/knox/", knox_login),
    path("auth/knox/logout/", knox_logout),
    path("auth/sliding/", jwt_views.token_obtain_sliding),
    path("auth/sliding/refresh/", jwt_views.token_refresh_sliding),
]
