import gc

from support.rig import CALL, Rig


def test_trading_and_refusals_leave_no_cycles_for_the_collector(tmp_path):
    """The venue freezes what is new without collecting it when only FIX messages have come, so they must leave none."""
    rig = Rig(tmp_path)
    client, maker = rig.log_on(), rig.log_on("MM1")
    legs = f"555=2|600={CALL}|623=1|624=1|600=XYZ301220C00105000|623={{}}|624=2|"

    def play(n):
        maker.send("S", f"117=Q|55={CALL}|132=1.00|133=1.10|134=10|135=10|")
        client.send("D", f"11=A{n}|55={CALL}|54=1|38=15|40=2|44=1.10|847=FIND|")
        client.send("G", f"11=B{n}|41=A{n}|55={CALL}|54=1|38=20|40=2|44=1.05|")
        client.send("F", f"11=C{n}|41=B{n}|")
        client.send("AB", f"11=D{n}|38=1|40=2|44=0.10|{legs.format(1)}")
        client.send("V", f"262=1|263=0|146=1|55={CALL}|")
        client.send("2", "7=1|16=0|")
        refusals = [
            *client.send("F", f"11=E{n}|41=NOTHING|"),
            *client.send("D", f"11=F{n}|55=NOTHING|54=1|38=1|40=1|"),
            *client.send("AB", f"11=G{n}|38=1|40=2|44=0.10|{legs.format(9)}"),
            *client.send("D", f"11=H{n}|55={CALL}|54=1|38=ten|40=1|"),
            *client.feed(b"8=FIX.4.4|9=5|35=0|10=000|"),
        ]
        assert [message.type for message in refusals] == ["9", "8", "8", "3"]

    play(0)
    gc.collect()
    gc.disable()
    try:
        play(1)
        assert gc.collect() == 0
    finally:
        gc.enable()
        rig.stop()
