"""Hands one message to one channel, in bounded time, and says why it failed without quoting a secret."""

import logging
import os
import re
import smtplib
import ssl
import sys
import threading
from typing import Any

from flows.alerts.messages import Message
from schemas.settings.alerts import ENV_PREFIX

# Libraries that log URLs, and so tokens.
TALKATIVE = ("apprise", "urllib3", "requests", "requests_oauthlib", "oauthlib")
# Markup that Apprise puts round a title when it moves it into the body.
TITLE_MARKUP_CHARS = {"text": 2, "markdown": 4, "html": 20}

_loading = threading.Lock()
_sending = threading.local()


class SendError(Exception):
    """Its text is safe to publish."""


class Service:
    """An Apprise service. Make it in a thread of its own, whose library logs are then dropped for good."""

    def __init__(self, url: str, timeout_s: float) -> None:
        if url.startswith(ENV_PREFIX):
            name = url.removeprefix(ENV_PREFIX)
            if not (url := os.environ.get(name, "").strip()):
                raise SendError(f"the environment variable {name} is not set")
        self._plugin, self._timeout_s = _load_plugin(url), timeout_s
        # They only end a thread that the deadline has already given up on.
        self._plugin.socket_connect_timeout = self._plugin.socket_read_timeout = timeout_s + 1

    def fits(self, message: Message) -> bool:
        """Whether it is within the service's limits once escaped for its format."""
        from apprise.conversion import convert_between

        plugin, text = self._plugin, message.body
        if len(text) > plugin.body_maxlen:
            return False
        form, room = plugin.resolve_format("text"), plugin.body_maxlen
        if plugin.title_maxlen <= 0 or plugin.overflow_amalgamate_title:
            text, room = message.title + text, room - TITLE_MARKUP_CHARS[form.value]
        elif len(message.title) > plugin.title_maxlen:
            return False
        if 0 < plugin.body_max_line_count <= text.count("\n") + (plugin.title_maxlen <= 0):
            return False
        return len(plugin.dialect_convert(convert_between("text", form, text), form)) <= room

    def send(self, message: Message, urgency: str) -> None:
        """Apprise's time-outs are per read, so a server that drips bytes is left to a daemon thread."""
        outcome: list[str | None] = []
        thread = threading.Thread(target=lambda: outcome.append(self._notify(message, urgency)), daemon=True)
        thread.start()
        thread.join(self._timeout_s)
        if cause := outcome[0] if outcome else f"no answer within {self._timeout_s:g} s":
            raise SendError(cause)

    def _notify(self, message: Message, urgency: str) -> str | None:
        """Gives the cause of a failure. Declaring the body as text makes Apprise escape it."""
        _sending.causes = []
        try:
            taken = self._plugin.notify(
                body=message.body,
                title=message.title,
                notify_type=urgency,
                body_format="text",
                overflow="upstream",
            )
        except Exception as error:
            return _describe(error)
        return None if taken else next(iter(_sending.causes), "the service did not accept the message")


def _load_plugin(url: str) -> Any:
    import apprise

    _sending.causes = []
    with _loading:
        _muffle_libraries()
        try:
            plugin = apprise.Apprise.instantiate(url)
        except Exception:
            plugin = None
        # Loading a plugin can bring new loggers.
        _muffle_libraries()
    if plugin is None:
        raise SendError(
            "Apprise cannot use this URL; check its form, and that the service's package is installed"
        )
    return plugin


def _muffle_libraries() -> None:
    for name, logger in list(logging.root.manager.loggerDict.items()):
        if name.partition(".")[0] in TALKATIVE and isinstance(logger, logging.Logger):
            logger.addFilter(_keep_only_cause)


def _keep_only_cause(record: logging.LogRecord) -> bool:
    """Stops a sending thread's records before any handler. Apprise tells of a failure only through them."""
    if not hasattr(_sending, "causes"):
        return True
    if record.name == "apprise" and record.levelno >= logging.WARNING:
        if status := re.search(r"error=(\d{3})\b", record.getMessage()):
            _sending.causes.append(f"the server answered HTTP {status[1]}")
        elif error := sys.exception():
            _sending.causes.append(_describe(error))
    return False


def _describe(error: BaseException) -> str:
    """From codes and types alone: an error's own text may quote the URL."""
    link: BaseException | None = error
    while link:
        if isinstance(link, smtplib.SMTPResponseException):
            return f"the mail server answered {link.smtp_code}"
        if isinstance(link, ssl.SSLError):
            return f"the secure connection failed ({link.reason})"
        if isinstance(link, OSError) and link.errno:
            reason = os.strerror(link.errno) if link.errno > 0 else "host name not found"
            return f"the connection failed: {reason}"
        link = link.__cause__ or link.__context__
    return f"sending failed with {type(error).__name__}"
