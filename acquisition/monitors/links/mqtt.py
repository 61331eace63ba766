"""Subscribes to a broker. It publishes nothing."""

from collections import deque
from functools import partial
from typing import Any

from paho.mqtt.client import Client, MQTTMessage, error_string
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode
from paho.mqtt.matcher import MQTTMatcher

from accounts.outbound import addresses_of
from acquisition.monitors.addresses import at_path
from acquisition.monitors.links.base import TIMEOUT_SECONDS, Heard, Link, Wanted
from balancing.faults import InputError
from balancing.sheet.reading import decode_json

MOST_BYTES = 256 * 1024

_KEEPALIVE_SECONDS = 20
_TURN_SECONDS = 0.05


class MqttLink(Link):
    def converse(self) -> None:
        access, endpoint = self.access, self.access.endpoint
        self.topics: dict[str, list[Wanted]] = {}
        self.matcher: Any = MQTTMatcher()
        for each in self.wanted:
            self.matcher[each.path] = self.topics[each.path] = [*self.topics.get(each.path, []), each]
        # The client is not safe to use from the collector's thread, so receipts come back through here.
        self.receipts: deque[tuple[int, int]] = deque()
        client = Client(CallbackAPIVersion.VERSION2, self.session, clean_session=not self.session, manual_ack=True)
        client.on_connect, client.on_subscribe, client.on_message = self._connected, self._subscribed, self._message
        client.connect_timeout = TIMEOUT_SECONDS
        if access.username:
            client.username_pw_set(access.username, access.password or None)
        if endpoint.tls:
            client.tls_set_context(access.tls_context())
        self._connect(client)
        try:
            while not self.ending.is_set():
                while self.receipts:
                    client.ack(*self.receipts.popleft())
                if (outcome := client.loop(_TURN_SECONDS)) != MQTTErrorCode.MQTT_ERR_SUCCESS:
                    raise ConnectionError(error_string(outcome))
        finally:
            client.disconnect()

    def _connect(self, client: Client) -> None:
        endpoint = self.access.endpoint
        *others, last = addresses_of(endpoint.host)[:4]
        for address in others:
            try:
                client.connect(address, endpoint.port, _KEEPALIVE_SECONDS)
            except ConnectionError:
                continue
            return
        client.connect(last, endpoint.port, _KEEPALIVE_SECONDS)

    def _connected(self, client: Client, userdata: Any, flags: Any, reason: Any, properties: Any) -> None:
        if reason.is_failure:
            raise ConnectionError(f"The broker refused the connection: {reason}.")
        client.subscribe([(topic, 1) for topic in self.topics])

    def _subscribed(self, client: Client, userdata: Any, mid: int, reasons: list[Any], properties: Any) -> None:
        self.is_up()
        for monitors, reason in zip(self.topics.values(), reasons, strict=True):
            for each in monitors if reason.is_failure else []:
                self.tell(Heard(each.monitor, link="The broker does not let this login read the topic."))

    def _message(self, client: Client, userdata: Any, message: MQTTMessage) -> None:
        receipt = partial(self.receipts.append, (message.mid, message.qos))
        monitors = [each for group in self.matcher.iter_match(message.topic) for each in group]
        data, fault = None, f"A message is larger than {MOST_BYTES // 1024} kB."
        if len(message.payload) <= MOST_BYTES:
            try:
                data, fault = decode_json(message.payload), ""
            except InputError as error:
                fault = str(error)
        for each in monitors:
            values = {place: at_path(data, place) for place in each.places} or None
            stored = receipt if each is monitors[-1] else None
            self.tell(Heard(each.monitor, values, data, fault, retained=message.retain, stored=stored))
        if not monitors:
            receipt()  # the session still holds a removed monitor's topic
