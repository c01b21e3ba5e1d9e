"""A browser tab without the browser. Twenty real ones would leave no processor for the server."""

import ssl
import time
from contextlib import ExitStack, suppress
from typing import Any
from urllib.parse import urlencode

import httpx
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import connect
from websockets.typing import Origin, Subprotocol

PATIENCE = 120  # seconds


class Tab:
    """In Streamlit's protocol, it asks for pages, works widgets, and runs fragments when they are due."""

    def __init__(self, url: str, trust: ssl.SSLContext | None = None) -> None:
        """`trust` is for an https address with a certificate of one's own."""
        self.url, self.query, self.errors = url, "", list[str]()
        self.elements: dict[tuple[int, ...], tuple[str, Any]] = {}  # by place: its kind and its message
        self.http = httpx.Client(
            base_url=url, follow_redirects=True, trust_env=False, timeout=PATIENCE, verify=trust or True
        )
        self._trust, self._session = trust, ""
        self._page, self._redirect = "", ""
        self._unfolded: list[WidgetState] = []
        self._due: dict[str, tuple[float, float]] = {}  # by fragment: when, and its interval
        self._open = ExitStack()
        self._connect()

    def close(self) -> None:
        self._open.close()
        self.http.close()

    def sign_in(self, account: str) -> None:
        self.open("")
        self.press("Sign in")
        self.http.post(self.http.get(self._redirect).url, data={"sub": account}).raise_for_status()
        self._open.close()
        self._connect()

    def open(self, page: str, **parameters: object) -> float:
        """Like the other steps, it gives the seconds until the last of the page has arrived."""
        self.query, self._page = urlencode(parameters), ""
        return self._run(page_name=page)

    def press(self, name: str) -> float:
        return self.enter(name, trigger_value=True)

    def enter(self, name: str, **value: Any) -> float:
        widget = self.widget(name)
        if widget is None:
            raise LookupError(f"There is no '{name}' on the page.")
        return self._run(widget_states={"widgets": [*self._unfolded, WidgetState(id=widget.id, **value)]})

    def unfold(self, name: str) -> None:
        """Open a box, and keep it open as a browser does."""
        self.enter(name, bool_value=True)
        self._unfolded.append(WidgetState(id=self.widget(name).id, bool_value=True))

    def ask_for(self, name: str) -> str:
        """Press a download button. Gives the file's address, which a browser fetches next."""
        file = {"file_id": self.widget(name).deferred_file_id}
        request = {"request_id": name, "session_id": self._session, "deferred_file": file}
        answer = self._ask("backend_operation_response", backend_operation_request=request)
        if answer.error_msg:
            raise LookupError(f"'{name}' gave no file: {answer.error_msg}")
        return str(answer.deferred_file.url)

    def upload(self, name: str, content: bytes) -> float:
        """To the page's first place for files."""
        request = {"request_id": name, "session_id": self._session, "file_names": [name]}
        (urls,) = self._ask("file_urls_response", file_urls_request=request).file_urls
        token = {"X-Xsrftoken": self.http.cookies["_streamlit_xsrf"]}
        self.http.put(urls.upload_url, files={"file": (name, content)}, headers=token).raise_for_status()
        file = {"name": name, "size": len(content), "file_id": urls.file_id, "file_urls": urls}
        return self.enter(
            self.shown("file_uploader")[0].label, file_uploader_state_value={"uploaded_file_info": [file]}
        )

    def widget(self, name: str) -> Any:
        """By its label or its key."""
        widgets = (message for _, message in self.elements.values() if getattr(message, "id", ""))
        named = (w for w in widgets if getattr(w, "label", "") == name or w.id.endswith(f"-{name}"))
        return next(named, None)

    def shown(self, kind: str) -> list[Any]:
        return [message for other, message in self.elements.values() if other == kind]

    def stay(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while self._due and (due := min(self._due.items(), key=lambda item: item[1]))[1][0] < end:
            fragment, (when, interval) = due
            time.sleep(max(when - time.monotonic(), 0))
            self._due[fragment] = time.monotonic() + interval, interval
            self._run(fragment_id=fragment, is_auto_rerun=True)
        time.sleep(max(end - time.monotonic(), 0))

    def _connect(self) -> None:
        self.http.get("/_stcore/health")
        cookies = {cookie.name: cookie.value or "" for cookie in self.http.cookies.jar}
        connection = connect(
            f"ws{self.url.removeprefix('http')}/_stcore/stream",
            origin=Origin(self.url),
            subprotocols=[Subprotocol("streamlit"), Subprotocol(cookies.get("_streamlit_xsrf", "none"))],
            additional_headers={"Cookie": "; ".join(f"{name}={value}" for name, value in cookies.items())},
            ssl=self._trust,
            proxy=None,
            max_size=None,
            open_timeout=PATIENCE,
            ping_interval=None,
        )
        self._socket = self._open.enter_context(connection)

    def _run(self, **state: Any) -> float:
        started = time.monotonic()
        state |= {"query_string": self.query, "page_script_hash": self._page}
        self._send(rerun_script=state)
        while self._wait_for("script_finished") == ForwardMsg.FINISHED_EARLY_FOR_RERUN:
            pass
        return time.monotonic() - started

    def _ask(self, answer: str, **request: Any) -> Any:
        self._send(**request)
        return self._wait_for(answer)

    def _send(self, **request: Any) -> None:
        self._socket.send(BackMsg(**request).SerializeToString())

    def _wait_for(self, wanted: str) -> Any:
        while True:
            message = ForwardMsg.FromString(self._socket.recv(PATIENCE, decode=False))
            if (kind := message.WhichOneof("type")) == wanted:
                return getattr(message, wanted)
            self._take(kind, message)

    def _take(self, kind: str | None, message: Any) -> None:
        if kind == "navigation":  # with which every whole page begins
            self._page, self.elements, self._due = message.navigation.page_script_hash, {}, {}
        elif kind == "new_session":
            self._session = message.new_session.initialize.session_id
        elif kind == "page_info_changed":
            self.query = message.page_info_changed.query_string
        elif kind == "auth_redirect":
            self._redirect = message.auth_redirect.url
        elif kind == "auto_rerun":
            interval = message.auto_rerun.interval
            self._due[message.auto_rerun.fragment_id] = time.monotonic() + interval, interval
        elif kind == "delta":
            self._draw(tuple(message.metadata.delta_path), message.delta)

    def _draw(self, place: tuple[int, ...], delta: Any) -> None:
        holder = delta.new_element if delta.HasField("new_element") else delta.add_block
        with suppress(TypeError):  # a plain container is of no kind
            kind = holder.WhichOneof("type")
            content = getattr(holder, kind)
            self.elements[place] = kind, content
            if kind == "exception" or (kind == "alert" and content.format == content.ERROR):
                self.errors.append(content.message if kind == "exception" else content.body)
