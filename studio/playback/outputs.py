"""PortAudio's list of devices, as the user knows them: each output once, under a name that outlasts a replugging."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

Device = dict[str, Any]
"""An entry of `sounddevice.query_devices()`."""

# Windows shows each device through up to four host APIs. The first of these that has any gives the names.
WINDOWS_APIS = ("Windows WASAPI", "Windows DirectSound", "MME")
MME_NAME_LETTERS = 31
ALSA_ADDRESS = re.compile(r" \((plug)?hw:\d+,\d+\)$")  # cards are numbered in the order that they were found
ALSA_ALIAS = re.compile(  # further ways into a card that is listed anyway, or into the default
    r"(sys)?default|front|rear|center_lfe|side|surround\d+|iec958|spdif|hdmi|dmix"
    r"|lavrate|samplerate|speex(rate)?|upmix|vdownmix"
)


def named_outputs(devices: Sequence[Device], apis: Sequence[str]) -> dict[str, list[Device]]:
    """Return each output's name, with the devices through which it can be opened, best first.

    PortAudio tells no serial number, so two of one model are "Name" and "Name (2)", in the system's order.
    """
    by_api = {api: [device for device in devices if apis[device["hostapi"]] == api] for api in apis}
    if windows_api := next((api for api in WINDOWS_APIS if by_api.get(api)), None):
        # The older APIs begin with an alias of the default, whose name depends on the language.
        outputs = _numbered(by_api[windows_api][windows_api != WINDOWS_APIS[0] :])
        for ways in outputs.values():
            cut = ways[0]["name"][:MME_NAME_LETTERS].rstrip()
            through_mme = [device for device in by_api.get("MME", []) if device["name"].rstrip() == cut]
            if len(through_mme) == 1 and through_mme != ways:
                ways += through_mme
        return outputs
    outputs = {}
    for api, members in by_api.items():
        real = [device for device in members if not (api == "ALSA" and ALSA_ALIAS.fullmatch(device["name"]))]
        for name, ways in _numbered(real).items():
            outputs.setdefault(name, []).extend(ways)
    return outputs


def listed_as(name: str, names: Collection[str]) -> str:
    """Return today's name for one that release 0.1 kept in the settings: cut short by MME, or with ALSA's address."""
    if name in names:
        return name
    longer = [each for each in names if len(name) == MME_NAME_LETTERS and each.startswith(name)]
    return longer[0] if len(longer) == 1 else ALSA_ADDRESS.sub("", name)


def _numbered(devices: Sequence[Device]) -> dict[str, list[Device]]:
    outputs: dict[str, list[Device]] = {}
    seen = Counter[str]()
    for device in devices:
        plain = name = ALSA_ADDRESS.sub("", device["name"]).strip()
        while name in outputs:
            seen[plain] += 1
            name = f"{plain} ({seen[plain] + 1})"
        outputs[name] = [device]
    return outputs
