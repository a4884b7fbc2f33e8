"""Each system's list of devices, laid out as PortAudio lays it out."""

from unittest.mock import Mock

import pytest

from studio.playback import portaudio

SPEAKERS, DIGITAL = "Speakers (Realtek High Definition Audio)", "Digital Output (Realtek High Definition Audio)"
WINDOWS = {
    "MME": ["Microsoft Sound Mapper - Output", SPEAKERS[:31], DIGITAL[:31]],
    "Windows DirectSound": ["Primary Sound Driver", SPEAKERS, DIGITAL],
    "Windows WASAPI": [DIGITAL, SPEAKERS],
    "Windows WDM-KS": ["Speakers (Realtek HD Audio output)", "SPDIF Out (Realtek HDA SPDIF Out)"],
}
MAC = {"Core Audio": ["Display", "Display", "S/PDIF"]}


@pytest.fixture
def card_with(monkeypatch):
    def make(apis, default=-1, refusing=()):
        def open_stream(device, **_):
            if device in refusing:
                raise ValueError("Device unavailable")
            return Mock(device=device)

        listed = [(api, name) for api, names in enumerate(apis.values()) for name in names]
        library = Mock(PortAudioError=ValueError, RawOutputStream=open_stream, default=Mock(device=(-1, default)))
        library.query_hostapis.return_value = [{"name": name} for name in apis]
        library.query_devices.return_value = [
            {"name": name, "index": index, "hostapi": api, "max_output_channels": 2, "default_samplerate": 48e3}
            for index, (api, name) in enumerate(listed)
        ]
        monkeypatch.setattr(portaudio, "_library", lambda: library)
        return portaudio.PortAudio()

    return make


def opened(card, name):
    return card.open(name, 48000, 2, 1024, print, print).device


@pytest.mark.parametrize("wasapi", [[DIGITAL, SPEAKERS], []])
def test_windows_lists_each_output_once_under_its_full_name(card_with, wasapi):
    assert sorted(card_with(WINDOWS | {"Windows WASAPI": wasapi}).names()) == [DIGITAL, SPEAKERS]


def test_an_output_that_refuses_one_host_api_is_opened_through_another(card_with):
    assert opened(card_with(WINDOWS), SPEAKERS) == 7
    assert opened(card_with(WINDOWS, refusing=[7]), SPEAKERS) == 1


def test_namesakes_can_each_be_chosen(card_with):
    card = card_with(MAC)

    assert {name: opened(card, name) for name in card.names()} == {"Display": 0, "Display (2)": 1, "S/PDIF": 2}


@pytest.mark.parametrize(("apis", "default", "index"), [(MAC, 1, 1), (WINDOWS, 2, 2), (MAC, -1, 0)])
def test_the_default_is_the_systems_or_else_the_first(card_with, apis, default, index):
    assert opened(card_with(apis, default), "") == index


def test_a_name_outlasts_the_renumbering_of_cards(card_with):
    before = card_with({"ALSA": ["PCH: Analog (hw:0,0)", "Scarlett: USB (hw:1,0)", "front", "pulse", "default"]})
    assert before.names() == ["PCH: Analog", "Scarlett: USB", "pulse"]

    after = card_with({"ALSA": ["Scarlett: USB (hw:0,0)", "PCH: Analog (hw:1,0)", "sysdefault"]})

    assert [opened(after, name) for name in ("Scarlett: USB", "Scarlett: USB (hw:1,0)", "sysdefault")] == [0, 0, 2]


def test_a_cut_name_from_older_settings_becomes_the_full_one(card_with, make_editor):
    editor = make_editor(tools=[])
    editor.card.names = card_with(WINDOWS).names
    editor.player.device = SPEAKERS[:31]

    editor.player.look_for_devices()
    editor.settle()
    editor.window.menus.outputs.aboutToShow.emit()

    entries = [(entry.text(), entry.isChecked()) for entry in editor.window.menus.outputs.actions()]
    assert entries == [("The system's default", False), (DIGITAL, False), (SPEAKERS, True)]
