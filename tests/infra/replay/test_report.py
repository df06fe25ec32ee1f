from infra.replay.report import show


def test_an_invoices_number_stays_on_one_line_in_a_narrow_terminal(monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "80")
    row = {
        "number": "MARKET-OPERATOR-000015",
        "month": "2025-06",
        "charge": "intraday_purchases",
        "total": "-31306.66",
        "due_on": "2025-07-10",
    }
    show({"invoices": [row]}, as_json=False)
    printed = capsys.readouterr().out
    assert "MARKET-OPERATOR-000015" in printed
    assert "-31306.66" in printed
