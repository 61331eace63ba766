"""Polls an OPC UA server. It calls only the service that reads. This module needs the extra `opcua`."""

import asyncio
from datetime import UTC
from typing import Any

from asyncua import Client, ua
from asyncua.crypto.security_policies import SecurityPolicyBasic256Sha256
from asyncua.crypto.uacrypto import CertProperties
from cryptography import x509

from accounts.outbound import addresses_of
from acquisition.monitors.links.base import TIMEOUT_SECONDS, Heard, Link, Wanted


class OpcUaLink(Link):
    def converse(self) -> None:
        asyncio.run(self._converse())

    async def _converse(self) -> None:
        access, endpoint = self.access, self.access.endpoint
        address = min(addresses_of(endpoint.host), key=lambda each: ":" in each)
        host = f"[{address}]" if ":" in address else address
        client = Client(f"opc.tcp://{host}:{endpoint.port}/{endpoint.path}", TIMEOUT_SECONDS)
        if access.username:
            client.set_user(access.username)
            client.set_password(access.password)
        if access.certificate:
            await self._secure(client)
        async with client:
            self.is_up()
            while not self.ending.is_set():
                for each in self.wanted:
                    self.tell(await _poll(client, each))
                await asyncio.to_thread(self.ending.wait, min(each.every_seconds for each in self.wanted))

    async def _secure(self, client: Client) -> None:
        """Only the server whose certificate was given can answer."""
        access = self.access
        own, key, servers = (
            CertProperties(each.encode(), "pem")
            for each in (access.client_certificate, access.client_key, access.certificate)
        )
        for extension in x509.load_pem_x509_certificate(access.client_certificate.encode()).extensions:
            if isinstance(extension.value, x509.SubjectAlternativeName):
                named = extension.value.get_values_for_type(x509.UniformResourceIdentifier)
                client.application_uri = next(iter(named), client.application_uri)
        await client.set_security(SecurityPolicyBasic256Sha256, own, key, server_certificate=servers)


async def _poll(client: Client, wanted: Wanted) -> Heard:
    read: list[Any] = await client.read_attributes(map(client.get_node, wanted.places), ua.AttributeIds.Value)
    values, faults = {}, []
    for place, each in zip(wanted.places, read, strict=True):
        if each.StatusCode.is_good():
            values[place] = each.Value.Value
        else:
            faults.append(f"{place} is {each.StatusCode.name}.")
    stamps = [each.SourceTimestamp.replace(tzinfo=UTC) for each in read if each.SourceTimestamp]
    return Heard(
        wanted.monitor, values, fault=" ".join(faults), fault_kind="bad_quality", changed_at=max(stamps, default=None)
    )
