<?xml version="1.0" encoding="UTF-8"?>
<!-- Invented prices for two Central European days, which cover Moldova's 10 July. -->
<Publication_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-3:publicationdocument:7:3">
  <mRID>example</mRID>
  <revisionNumber>1</revisionNumber>
  <type>A44</type>
  <createdDateTime>2025-07-01T08:00:00Z</createdDateTime>
  <period.timeInterval><start>2025-07-08T22:00Z</start><end>2025-07-10T22:00Z</end></period.timeInterval>
  <TimeSeries>
    <mRID>1</mRID>
    <businessType>A62</businessType>
    <in_Domain.mRID codingScheme="A01">10YRO-TEL------P</in_Domain.mRID>
    <out_Domain.mRID codingScheme="A01">10YRO-TEL------P</out_Domain.mRID>
    <currency_Unit.name>EUR</currency_Unit.name>
    <price_Measure_Unit.name>MWH</price_Measure_Unit.name>
    <curveType>A03</curveType>
    <Period>
      <timeInterval><start>2025-07-08T22:00Z</start><end>2025-07-10T22:00Z</end></timeInterval>
      <resolution>PT60M</resolution>
      <Point><position>1</position><price.amount>80.00</price.amount></Point>
      <Point><position>8</position><price.amount>110.50</price.amount></Point>
      <Point><position>19</position><price.amount>150.00</price.amount></Point>
      <Point><position>23</position><price.amount>90.00</price.amount></Point>
      <Point><position>32</position><price.amount>105.00</price.amount></Point>
      <Point><position>43</position><price.amount>140.00</price.amount></Point>
    </Period>
  </TimeSeries>
</Publication_MarketDocument>
