from core import Analysis


def test_each_price_column_takes_the_dates_beside_it(tmp_path):
    """As a terminal exports two markets with different holidays."""
    (path := tmp_path / "two.csv").write_text(
        "Date,PARIS,Date,TOKYO\n"
        "2024-01-02,100,2024-01-04,200\n"
        "2024-01-03,101,2024-01-05,202\n"
        "2024-01-04,102,2024-01-09,204\n"
        "2024-01-05,103,2024-01-10,206\n"
        "2024-01-09,104,2024-01-11,208\n"
    )
    prices = Analysis(path, columns=["PARIS", "TOKYO"]).data.prices
    assert list(prices.index.day) == [4, 5, 9]
    assert prices.to_numpy().tolist() == [[102, 200], [103, 202], [104, 204]]
