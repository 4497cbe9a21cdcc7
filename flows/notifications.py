"""Prefect automations that tell a person of failed and missed runs. Prefect's server sends the messages."""

import asyncio
import os
from collections.abc import Iterator
from datetime import timedelta
from itertools import pairwise
from typing import cast
from uuid import UUID

from prefect import get_client
from prefect.blocks.webhook import Webhook
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowFilter, FlowFilterName
from prefect.client.schemas.responses import DeploymentResponse
from prefect.events.actions import CallWebhook, SendNotification
from prefect.events.schemas.automations import AutomationCore, EventTrigger
from prefect.exceptions import ObjectNotFound
from prefect.server.schemas.schedules import SCHEDULE_TYPES
from pydantic import SecretStr, TypeAdapter

from gbsflow.errors import UsageError
from gbsflow.fetch import is_url, is_web_url

PREFIX = "gbsflow: "
"""The start of the name of each automation that gbsflow maintains."""
WEBHOOK_BLOCK = "gbsflow-notifications"

_LONGEST_GRACE = timedelta(hours=1)
_SHORTEST_GRACE = timedelta(seconds=10)
"""Prefect refuses to wait for an event for any less."""
_SAMPLED_RUNS = 400
_STARTED = ["prefect.flow-run.Running"]


def check_target(target: str) -> None:
    """Refuse a target that cannot be right. It is not quoted, since it may be a secret URL."""
    if target.startswith("env:"):
        if not is_web_url(os.environ.get(target.removeprefix("env:"), "")):
            raise UsageError("The variable named after env: must be set to the webhook's http or https URL.")
    elif is_url(target) or target.count("/") != 1 or not all(target.split("/")):
        raise UsageError(
            "Name a Prefect notification block as TYPE/NAME, such as slack-webhook/desk. For a plain "
            "webhook, put its URL, which is a secret, in an environment variable and give env:VARIABLE."
        )


def set_notifications(target: str | None) -> list[str]:
    """Replace gbsflow's automations by ones that notify `target`, or by none. Return their names."""
    with get_client(sync_client=True) as client:
        automations = list(_make_automations(client, *_find_block(client, target))) if target else []
        earlier = [each for each in client.read_automations() if each.name.startswith(PREFIX)]
        for automation in automations:
            client.create_automation(automation)
        for each in earlier:
            client.delete_automation(each.id)
    return [automation.name for automation in automations]


def _find_block(client: SyncPrefectClient, target: str) -> tuple[UUID, bool]:
    """Return the id of the target's block, and whether that is a plain webhook."""
    check_target(target)
    if target.startswith("env:"):
        url = SecretStr(os.environ[target.removeprefix("env:")])
        block = Webhook.model_validate({"url": url, "headers": {"Content-Type": "application/json"}})
        return cast(UUID, block.save(WEBHOOK_BLOCK, overwrite=True)), True
    kind, _, name = target.partition("/")
    try:
        document = client.read_block_document_by_name(name, kind, include_secrets=False)
    except ObjectNotFound:
        raise UsageError(
            f"Prefect has no block {target}. Create it under Blocks on Prefect's web page; "
            "`prefect block ls` lists the blocks."
        ) from None
    if kind != "webhook" and not (document.block_schema and "notify" in document.block_schema.capabilities):
        raise UsageError(f"The block {target} cannot send notifications. Name one that can.")
    return document.id, kind == "webhook"


def _make_automations(client: SyncPrefectClient, block: UUID, is_webhook: bool) -> Iterator[AutomationCore]:
    def automation(subject: str, text: str, **trigger: object) -> AutomationCore:
        """`text` is a Jinja expression, which Prefect's server evaluates."""
        name = PREFIX + subject
        action = (
            CallWebhook(block_document_id=block, payload=f'{{"text": {{{{ ({text}) | tojson }}}}}}')
            if is_webhook
            else SendNotification(block_document_id=block, subject=name, body=f"{{{{ {text} }}}}")
        )
        return AutomationCore(name=name, trigger=EventTrigger.model_validate(trigger), actions=[action])

    yield automation(
        "a run failed",
        "flow.name ~ ' ' ~ flow_run.name ~ ' failed: ' ~ flow_run.state.message",
        expect=[f"prefect.flow-run.{state}" for state in ("Failed", "Crashed", "TimedOut")],
        match_related={"prefect.resource.role": "flow", "prefect.resource.name": "gbsflow-*"},
        for_each=["prefect.resource.id"],
    )
    for name, deployment in _read_deployments(client):
        if (gap := _longest_gap(deployment)) is None:
            continue
        grace = max(min(gap, _LONGEST_GRACE), _SHORTEST_GRACE)
        own = {"prefect.resource.id": f"prefect.deployment.{deployment.id}"}
        yield automation(
            f"{name} is late",
            repr(f"{name} missed a run: it was due over {grace} ago, and no worker has started it."),
            posture="Proactive",
            after=["prefect.flow-run.Late"],
            expect=[*_STARTED, "prefect.flow-run.Cancelled", "prefect.flow-run.Crashed"],
            match_related=own,
            for_each=["prefect.resource.id"],
            within=grace,
        )
        # A paused schedule makes no runs that could be late, and `gbsflow serve` pauses its own as it stops.
        yield automation(
            f"{name} is silent",
            repr(f"{name} missed its schedule: no run has started for {gap + grace}."),
            posture="Proactive",
            expect=_STARTED,
            match_related=own,
            within=gap + grace,
        )


def _read_deployments(client: SyncPrefectClient) -> Iterator[tuple[str, DeploymentResponse]]:
    """Yield each deployment of gbsflow's flows that is not paused, with its full name."""
    named = FlowFilter(name=FlowFilterName(like_="gbsflow-"))
    flows = {flow.id: flow.name for flow in client.read_flows(flow_filter=named)}
    for deployment in client.read_deployments(flow_filter=named):
        if not deployment.paused and flows[deployment.flow_id].startswith("gbsflow-"):
            yield f"{flows[deployment.flow_id]}/{deployment.name}", deployment


def _longest_gap(deployment: DeploymentResponse) -> timedelta | None:
    """Return the longest time between two coming runs, or None if the deployment has no schedule."""
    gaps = []
    for each in deployment.schedules:
        if each.active:
            # Only the server's models of schedules can list their dates.
            schedule: SCHEDULE_TYPES = TypeAdapter(SCHEDULE_TYPES).validate_python(each.schedule.model_dump())
            dates = asyncio.run(schedule.get_dates(n=_SAMPLED_RUNS))
            gaps.append(max((b.timestamp() - a.timestamp() for a, b in pairwise(dates)), default=0))
    return timedelta(seconds=min(filter(None, gaps))) if any(gaps) else None
