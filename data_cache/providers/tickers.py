"""Common tickers by name. Any other of Yahoo's symbols works as well."""

_TABLE = """
^GSPC S&P 500 | ^DJI Dow Jones Industrial Average | ^IXIC NASDAQ Composite | ^NDX NASDAQ 100
^RUT Russell 2000 | ^VIX CBOE Volatility Index | ^FCHI CAC 40 | ^GDAXI DAX | ^FTSE FTSE 100
^SSMI SMI, Swiss Market Index | ^STOXX50E Euro Stoxx 50 | ^STOXX Stoxx Europe 600 | ^AEX AEX
^IBEX IBEX 35 | FTSEMIB.MI FTSE MIB | ^BFX BEL 20 | ^OMX OMX Stockholm 30 | ^N225 Nikkei 225
^HSI Hang Seng | 000001.SS Shanghai Composite | ^KS11 KOSPI | ^NSEI Nifty 50 | ^BSESN Sensex
^AXJO S&P/ASX 200 | ^GSPTSE S&P/TSX Composite | ^BVSP Ibovespa
AAPL Apple | MSFT Microsoft | GOOG Alphabet (Google) | AMZN Amazon | NVDA Nvidia | TSLA Tesla
META Meta (Facebook) | NFLX Netflix | INTC Intel | AMD Advanced Micro Devices | ORCL Oracle
BRK-B Berkshire Hathaway | JPM JPMorgan Chase | GS Goldman Sachs | BAC Bank of America | V Visa
XOM Exxon Mobil | JNJ Johnson & Johnson | PFE Pfizer | KO Coca-Cola | WMT Walmart | BA Boeing
DIS Walt Disney | MC.PA LVMH | OR.PA L'Oréal | TTE.PA TotalEnergies | AIR.PA Airbus | SAF.PA Safran
SAN.PA Sanofi | BNP.PA BNP Paribas | GLE.PA Société Générale | CS.PA AXA | AI.PA Air Liquide
SAP.DE SAP | SIE.DE Siemens | ALV.DE Allianz | DBK.DE Deutsche Bank | VOW3.DE Volkswagen
BMW.DE BMW | ASML.AS ASML | NESN.SW Nestlé | NOVN.SW Novartis | UBSG.SW UBS | SHEL.L Shell
HSBA.L HSBC | AZN.L AstraZeneca | BP.L BP | SAN.MC Banco Santander | ENI.MI Eni
NOVO-B.CO Novo Nordisk | 7203.T Toyota | 005930.KS Samsung Electronics | 0700.HK Tencent
SPY SPDR S&P 500 ETF | QQQ Invesco NASDAQ 100 ETF | EEM iShares Emerging Markets ETF
TLT iShares 20+ Year Treasury Bond ETF | IEF iShares 7-10 Year Treasury Bond ETF
AGG iShares US Aggregate Bond ETF | HYG iShares High Yield Bond ETF | GLD SPDR Gold Shares
GC=F Gold futures | SI=F Silver futures | CL=F WTI crude oil futures | BZ=F Brent crude oil futures
NG=F Natural gas futures | HG=F Copper futures | EURUSD=X Euro in US dollars
GBPUSD=X Pound in US dollars | USDJPY=X US dollar in yen | EURGBP=X Euro in pounds
EURCHF=X Euro in Swiss francs | BTC-USD Bitcoin | ETH-USD Ethereum
"""

NAMES = {
    ticker: name
    for entry in _TABLE.strip().replace("\n", " | ").split(" | ")
    for ticker, _, name in [entry.partition(" ")]
}
