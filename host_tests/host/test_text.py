import pytest

from host.virtual_line import MODES, Rig
from qtp_tools import host
from qtp_tools.host.letters import drawing

WESTERN = "àáâãåæçèéêëìíîïñòóôõøùúûýÿßœÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝŒ¿¡€"


def dots(rig, column, row=0):
    """The user character in that cell."""
    picture = rig.settled().picture()
    code = picture.rows[row][column]
    assert code < 8
    return picture.glyphs[8 * code : 8 * code + 8]


@pytest.mark.parametrize(
    ("rom", "text", "codes"),
    [
        (host.A00, "äöü°µΩ→¥", "E1 EF F5 DF E4 F4 7E 5C"),
        (host.A00, "ガス", "B6 DE BD"),
        (host.A02, "éñß°\\~↑→", "E9 F1 DF B0 5C 7E 18 1A"),
        (host.A02, "e\u0301“a”…", "E9 22 61 22 2E 2E 2E"),
    ],
)
def test_text_gets_the_codes_of_the_datasheet(rom, text, codes):
    rig = Rig(host.Qtp4x6, rom=rom)
    rig.panel.write(text)
    assert rig.rows()[0] == bytes.fromhex(codes)


@pytest.mark.parametrize("mode", MODES)
def test_missing_letters_get_user_characters(mode):
    rig = Rig(host.Qtp4x6, mode, pacing=host.Pacing(5, 0.001))
    rig.panel.write("éñßé\\\nx")
    assert [dots(rig, column) for column in range(5)] == list(map(drawing, "éñßé\\"))
    assert rig.rows()[1] == b"x"
    rig.power_cycle()
    assert set(rig.real.picture().glyphs) == {0x1F}


def test_letters_on_the_display_are_not_redrawn_until_it_is_cleared():
    rig = Rig(host.Qtp4x6)
    rig.panel.define_character(7, [1] * 8)
    rig.panel.write("àáâãåèéêñ")
    rig.panel.show_character(7)
    assert [dots(rig, column) for column in range(7)] == list(map(drawing, "àáâãåèé"))
    assert rig.rows()[0][7:] == b"en\x07"
    rig.panel.clear()
    rig.panel.write("êñ")
    assert [dots(rig, 0), dots(rig, 1)] == [drawing("ê"), drawing("ñ")]
    assert rig.real.picture().glyphs[56:] == bytes([1] * 8)


def test_a_stored_letter_serves_messages():
    rig = Rig(host.Qtp4x6)
    rig.panel.store_letter(2, "é")
    rig.panel.store_message(0, "Café")
    rig.power_cycle()
    rig.panel.show_messages(0)
    assert dots(rig, 3) == drawing("é")


def test_with_no_user_characters_the_nearest_letter_stands_in():
    rig = Rig(host.Mdu01)
    rig.panel.write("éñß漢ü")
    assert rig.rows()[0] == b"ens?\xf5"


def test_text_is_never_a_command():
    rig = Rig(host.Qtp4x6)
    rig.panel.write("a\x1b!N\x01\x0c\tb")
    assert rig.rows()[0] == b"a?!N?? b"
    assert rig.panel.presence_byte() == 0xFF


def test_every_western_letter_has_a_drawing_of_its_own():
    drawings = {drawing(letter) for letter in WESTERN}
    assert len(drawings) == len(WESTERN)
    assert all(len(rows) == 8 and max(rows) < 32 for rows in drawings)
