<!-- The part of FIX 4.4 that Strikebook speaks, in the form that QuickFIX engines read.
     The exchange checks what it receives against this file. docs/fix.md explains it. -->
<fix type="FIX" major="4" minor="4" servicepack="0">
  <header>
    <field name="BeginString" required="Y"/>
    <field name="BodyLength" required="Y"/>
    <field name="MsgType" required="Y"/>
    <field name="SenderCompID" required="Y"/>
    <field name="TargetCompID" required="Y"/>
    <field name="MsgSeqNum" required="Y"/>
    <field name="SenderSubID" required="N"/>
    <field name="TargetSubID" required="N"/>
    <field name="PossDupFlag" required="N"/>
    <field name="PossResend" required="N"/>
    <field name="SendingTime" required="Y"/>
    <field name="OrigSendingTime" required="N"/>
    <field name="LastMsgSeqNumProcessed" required="N"/>
  </header>
  <trailer>
    <field name="CheckSum" required="Y"/>
  </trailer>
  <messages>
    <message name="Heartbeat" msgtype="0" msgcat="admin">
      <field name="TestReqID" required="N"/>
    </message>
    <message name="TestRequest" msgtype="1" msgcat="admin">
      <field name="TestReqID" required="Y"/>
    </message>
    <message name="ResendRequest" msgtype="2" msgcat="admin">
      <field name="BeginSeqNo" required="Y"/>
      <field name="EndSeqNo" required="Y"/>
    </message>
    <message name="Reject" msgtype="3" msgcat="admin">
      <field name="RefSeqNum" required="Y"/>
      <field name="RefTagID" required="N"/>
      <field name="RefMsgType" required="N"/>
      <field name="SessionRejectReason" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="SequenceReset" msgtype="4" msgcat="admin">
      <field name="GapFillFlag" required="N"/>
      <field name="NewSeqNo" required="Y"/>
    </message>
    <message name="Logout" msgtype="5" msgcat="admin">
      <field name="Text" required="N"/>
    </message>
    <message name="Logon" msgtype="A" msgcat="admin">
      <field name="EncryptMethod" required="Y"/>
      <field name="HeartBtInt" required="Y"/>
      <field name="ResetSeqNumFlag" required="N"/>
      <field name="Username" required="N"/>
      <field name="Password" required="N"/>
      <field name="CancelOnDisconnect" required="N"/>
      <field name="DropCopy" required="N"/>
      <field name="AuctionNotices" required="N"/>
    </message>

    <!-- From the firm -->
    <message name="NewOrderSingle" msgtype="D" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="Rule80A" required="Y"/>
      <component name="Instrument" required="Y"/>
      <component name="OrderTerms" required="Y"/>
      <field name="Attributable" required="N"/>
      <field name="SolicitedBy" required="N"/>
    </message>
    <message name="NewOrderMultileg" msgtype="AB" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="Rule80A" required="Y"/>
      <field name="Symbol" required="N"/>
      <field name="SecurityType" required="N"/>
      <component name="OrderTerms" required="Y"/>
      <field name="ExecInst" required="N"/>
      <field name="RequestAuction" required="N"/>
      <field name="Attributable" required="N"/>
      <field name="ParkAtBooth" required="N"/>
      <component name="OrderLegs" required="Y"/>
    </message>
    <message name="OrderCancelRequest" msgtype="F" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="OrderID" required="N"/>
      <field name="Account" required="N"/>
      <field name="Rule80A" required="N"/>
      <component name="OptionalInstrument" required="N"/>
      <field name="Side" required="N"/>
      <field name="OrderQty" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="OrderCancelReplaceRequest" msgtype="G" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="OrderID" required="N"/>
      <field name="Rule80A" required="N"/>
      <component name="Instrument" required="Y"/>
      <component name="OrderTerms" required="Y"/>
      <field name="Attributable" required="N"/>
      <field name="SolicitedBy" required="N"/>
    </message>
    <message name="MultilegOrderCancelReplace" msgtype="AC" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="OrderID" required="N"/>
      <field name="Rule80A" required="N"/>
      <field name="Symbol" required="N"/>
      <field name="SecurityType" required="N"/>
      <component name="OrderTerms" required="Y"/>
      <field name="ExecInst" required="N"/>
      <field name="RequestAuction" required="N"/>
      <field name="Attributable" required="N"/>
      <field name="ParkAtBooth" required="N"/>
      <component name="OrderLegs" required="Y"/>
    </message>
    <message name="OrderMassCancelRequest" msgtype="q" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="MassCancelRequestType" required="Y"/>
      <field name="Symbol" required="N"/>
      <field name="UnderlyingSymbol" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="OrderStatusRequest" msgtype="H" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="OrderID" required="N"/>
      <field name="OrdStatusReqID" required="N"/>
      <field name="Account" required="N"/>
      <component name="OptionalInstrument" required="N"/>
      <field name="Side" required="Y"/>
    </message>
    <message name="MassQuote" msgtype="i" msgcat="app">
      <field name="QuoteID" required="Y"/>
      <field name="QuoteResponseLevel" required="N"/>
      <field name="Account" required="N"/>
      <group name="NoQuoteSets" required="Y">
        <field name="QuoteSetID" required="Y"/>
        <field name="UnderlyingSymbol" required="N"/>
        <field name="TotNoQuoteEntries" required="N"/>
        <group name="NoQuoteEntries" required="Y">
          <field name="QuoteEntryID" required="Y"/>
          <component name="Instrument" required="Y"/>
          <field name="BidPx" required="N"/>
          <field name="OfferPx" required="N"/>
          <field name="BidSize" required="N"/>
          <field name="OfferSize" required="N"/>
          <field name="PennyBidPx" required="N"/>
          <field name="PennyOfferPx" required="N"/>
          <field name="PennyBidSize" required="N"/>
          <field name="PennyOfferSize" required="N"/>
          <field name="ManualQuote" required="N"/>
        </group>
      </group>
    </message>
    <message name="QuoteCancel" msgtype="Z" msgcat="app">
      <field name="QuoteID" required="Y"/>
      <field name="QuoteCancelType" required="Y"/>
      <field name="QuoteResponseLevel" required="N"/>
      <group name="NoQuoteEntries" required="N">
        <component name="Instrument" required="Y"/>
      </group>
    </message>
    <message name="Quote" msgtype="S" msgcat="app">
      <field name="QuoteReqID" required="Y"/>
      <field name="QuoteID" required="Y"/>
      <field name="Account" required="N"/>
      <field name="Rule80A" required="N"/>
      <field name="Symbol" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="BidPx" required="N"/>
      <field name="OfferPx" required="N"/>
      <field name="BidSize" required="N"/>
      <field name="OfferSize" required="N"/>
      <field name="TransactTime" required="N"/>
    </message>

    <!-- From the exchange -->
    <message name="ExecutionReport" msgtype="8" msgcat="app">
      <field name="OrderID" required="Y"/>
      <field name="ClOrdID" required="N"/>
      <field name="OrigClOrdID" required="N"/>
      <field name="SecondaryClOrdID" required="N"/>
      <field name="OrdStatusReqID" required="N"/>
      <field name="ExecID" required="Y"/>
      <field name="SecondaryExecID" required="N"/>
      <field name="ExecType" required="Y"/>
      <field name="OrdStatus" required="Y"/>
      <field name="OrdRejReason" required="N"/>
      <field name="ExecRestatementReason" required="N"/>
      <field name="Account" required="N"/>
      <field name="Rule80A" required="N"/>
      <field name="PositionEffect" required="N"/>
      <field name="Symbol" required="Y"/>
      <field name="SecurityType" required="N"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="N"/>
      <field name="OrdType" required="N"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="LastQty" required="N"/>
      <field name="LastPx" required="N"/>
      <field name="LastMkt" required="N"/>
      <field name="LeavesQty" required="Y"/>
      <field name="CumQty" required="Y"/>
      <field name="AvgPx" required="Y"/>
      <field name="TransactTime" required="N"/>
      <field name="MultiLegReportingType" required="N"/>
      <field name="Text" required="N"/>
      <component name="ReportedLegs" required="N"/>
    </message>
    <message name="OrderCancelReject" msgtype="9" msgcat="app">
      <field name="OrderID" required="Y"/>
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="OrdStatus" required="Y"/>
      <field name="CxlRejResponseTo" required="Y"/>
      <field name="CxlRejReason" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="OrderMassCancelReport" msgtype="r" msgcat="app">
      <field name="ClOrdID" required="N"/>
      <field name="OrderID" required="Y"/>
      <field name="MassCancelRequestType" required="Y"/>
      <field name="MassCancelResponse" required="Y"/>
      <field name="MassCancelRejectReason" required="N"/>
      <field name="TotalAffectedOrders" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="MassQuoteAcknowledgement" msgtype="b" msgcat="app">
      <field name="QuoteID" required="N"/>
      <field name="QuoteStatus" required="Y"/>
      <field name="QuoteRejectReason" required="N"/>
      <field name="Text" required="N"/>
      <group name="NoQuoteSets" required="N">
        <field name="QuoteSetID" required="Y"/>
        <group name="NoQuoteEntries" required="N">
          <field name="QuoteEntryID" required="Y"/>
          <field name="Symbol" required="N"/>
          <field name="QuoteEntryRejectReason" required="N"/>
        </group>
      </group>
    </message>
    <message name="QuoteRequest" msgtype="R" msgcat="app">
      <field name="QuoteReqID" required="Y"/>
      <field name="AuctionKind" required="Y"/>
      <field name="AuctionContingency" required="N"/>
      <field name="AuctionFirm" required="N"/>
      <group name="NoRelatedSym" required="Y">
        <field name="Symbol" required="Y"/>
        <field name="SecurityType" required="N"/>
        <field name="Side" required="N"/>
        <field name="OrderQty" required="N"/>
        <component name="ReportedLegs" required="N"/>
        <field name="ExpireTime" required="N"/>
        <field name="TransactTime" required="N"/>
        <field name="Price" required="N"/>
      </group>
    </message>
    <message name="News" msgtype="B" msgcat="app">
      <field name="Headline" required="Y"/>
      <group name="NoLinesOfText" required="Y">
        <field name="Text" required="Y"/>
      </group>
    </message>

    <!-- From either -->
    <message name="BusinessMessageReject" msgtype="j" msgcat="app">
      <field name="RefSeqNum" required="N"/>
      <field name="RefMsgType" required="Y"/>
      <field name="BusinessRejectRefID" required="N"/>
      <field name="BusinessRejectReason" required="Y"/>
      <field name="Text" required="N"/>
    </message>
  </messages>
  <components>
    <component name="Instrument">
      <field name="Symbol" required="Y"/>
      <field name="CFICode" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
    </component>
    <component name="OptionalInstrument">
      <field name="Symbol" required="N"/>
      <field name="CFICode" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
    </component>
    <component name="OrderTerms">
      <field name="Account" required="N"/>
      <field name="HandlInst" required="N"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="PositionEffect" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="Text" required="N"/>
    </component>
    <component name="OrderLegs">
      <group name="NoLegs" required="Y">
        <field name="LegSymbol" required="Y"/>
        <field name="LegCFICode" required="N"/>
        <field name="LegSecurityType" required="N"/>
        <field name="LegMaturityMonthYear" required="N"/>
        <field name="LegMaturityDate" required="N"/>
        <field name="LegStrikePrice" required="N"/>
        <field name="LegRatioQty" required="N"/>
        <field name="LegSide" required="Y"/>
        <field name="LegPutOrCall" required="N"/>
        <field name="LegPositionEffect" required="N"/>
        <field name="LegRefID" required="N"/>
      </group>
    </component>
    <component name="ReportedLegs">
      <group name="NoLegs" required="N">
        <field name="LegSymbol" required="Y"/>
        <field name="LegRatioQty" required="N"/>
        <field name="LegSide" required="N"/>
      </group>
    </component>
  </components>
  <fields>
    <field number="1" name="Account" type="STRING"/>
    <field number="6" name="AvgPx" type="PRICE"/>
    <field number="7" name="BeginSeqNo" type="SEQNUM"/>
    <field number="8" name="BeginString" type="STRING"/>
    <field number="9" name="BodyLength" type="LENGTH"/>
    <field number="10" name="CheckSum" type="STRING"/>
    <field number="11" name="ClOrdID" type="STRING"/>
    <field number="14" name="CumQty" type="QTY"/>
    <field number="16" name="EndSeqNo" type="SEQNUM"/>
    <field number="17" name="ExecID" type="STRING"/>
    <field number="18" name="ExecInst" type="MULTIPLEVALUESTRING">
      <value enum="G" description="ALL_OR_NONE"/>
    </field>
    <field number="21" name="HandlInst" type="CHAR">
      <value enum="1" description="AUTOMATED_PRIVATE"/>
      <value enum="2" description="AUTOMATED_PUBLIC"/>
      <value enum="3" description="MANUAL"/>
    </field>
    <field number="30" name="LastMkt" type="EXCHANGE"/>
    <field number="31" name="LastPx" type="PRICE"/>
    <field number="32" name="LastQty" type="QTY"/>
    <field number="33" name="NoLinesOfText" type="NUMINGROUP"/>
    <field number="34" name="MsgSeqNum" type="SEQNUM"/>
    <field number="35" name="MsgType" type="STRING"/>
    <field number="36" name="NewSeqNo" type="SEQNUM"/>
    <field number="37" name="OrderID" type="STRING"/>
    <field number="38" name="OrderQty" type="QTY"/>
    <field number="39" name="OrdStatus" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="PARTIALLY_FILLED"/>
      <value enum="2" description="FILLED"/>
      <value enum="4" description="CANCELED"/>
      <value enum="8" description="REJECTED"/>
      <value enum="C" description="EXPIRED"/>
    </field>
    <field number="40" name="OrdType" type="CHAR">
      <value enum="1" description="MARKET"/>
      <value enum="2" description="LIMIT"/>
    </field>
    <field number="41" name="OrigClOrdID" type="STRING"/>
    <field number="43" name="PossDupFlag" type="BOOLEAN"/>
    <field number="44" name="Price" type="PRICE"/>
    <field number="45" name="RefSeqNum" type="SEQNUM"/>
    <field number="47" name="Rule80A" type="CHAR">
      <value enum="B" description="BROKER_DEALER"/>
      <value enum="C" description="CUSTOMER"/>
      <value enum="F" description="FIRM"/>
      <value enum="M" description="MARKET_MAKER"/>
    </field>
    <field number="49" name="SenderCompID" type="STRING"/>
    <field number="50" name="SenderSubID" type="STRING"/>
    <field number="52" name="SendingTime" type="UTCTIMESTAMP"/>
    <field number="54" name="Side" type="CHAR">
      <value enum="1" description="BUY"/>
      <value enum="2" description="SELL"/>
    </field>
    <field number="55" name="Symbol" type="STRING"/>
    <field number="56" name="TargetCompID" type="STRING"/>
    <field number="57" name="TargetSubID" type="STRING"/>
    <field number="58" name="Text" type="STRING"/>
    <field number="59" name="TimeInForce" type="CHAR">
      <value enum="0" description="DAY"/>
      <value enum="1" description="GOOD_TILL_CANCEL"/>
      <value enum="3" description="IMMEDIATE_OR_CANCEL"/>
      <value enum="4" description="FILL_OR_KILL"/>
    </field>
    <field number="60" name="TransactTime" type="UTCTIMESTAMP"/>
    <field number="77" name="PositionEffect" type="CHAR">
      <value enum="C" description="CLOSE"/>
      <value enum="O" description="OPEN"/>
    </field>
    <field number="97" name="PossResend" type="BOOLEAN"/>
    <field number="98" name="EncryptMethod" type="INT">
      <value enum="0" description="NONE"/>
    </field>
    <field number="102" name="CxlRejReason" type="INT">
      <value enum="0" description="TOO_LATE"/>
      <value enum="1" description="UNKNOWN_ORDER"/>
      <value enum="6" description="DUPLICATE_CLORDID"/>
      <value enum="99" description="OTHER"/>
    </field>
    <field number="103" name="OrdRejReason" type="INT">
      <value enum="1" description="UNKNOWN_SYMBOL"/>
      <value enum="2" description="EXCHANGE_CLOSED"/>
      <value enum="3" description="EXCEEDS_LIMIT"/>
      <value enum="5" description="UNKNOWN_ORDER"/>
      <value enum="6" description="DUPLICATE_ORDER"/>
      <value enum="99" description="OTHER"/>
    </field>
    <field number="108" name="HeartBtInt" type="INT"/>
    <field number="112" name="TestReqID" type="STRING"/>
    <field number="117" name="QuoteID" type="STRING"/>
    <field number="122" name="OrigSendingTime" type="UTCTIMESTAMP"/>
    <field number="123" name="GapFillFlag" type="BOOLEAN"/>
    <field number="126" name="ExpireTime" type="UTCTIMESTAMP"/>
    <field number="131" name="QuoteReqID" type="STRING"/>
    <field number="132" name="BidPx" type="PRICE"/>
    <field number="133" name="OfferPx" type="PRICE"/>
    <field number="134" name="BidSize" type="QTY"/>
    <field number="135" name="OfferSize" type="QTY"/>
    <field number="141" name="ResetSeqNumFlag" type="BOOLEAN"/>
    <field number="146" name="NoRelatedSym" type="NUMINGROUP"/>
    <field number="148" name="Headline" type="STRING"/>
    <field number="150" name="ExecType" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="4" description="CANCELED"/>
      <value enum="5" description="REPLACED"/>
      <value enum="8" description="REJECTED"/>
      <value enum="C" description="EXPIRED"/>
      <value enum="D" description="RESTATED"/>
      <value enum="F" description="TRADE"/>
      <value enum="I" description="ORDER_STATUS"/>
    </field>
    <field number="151" name="LeavesQty" type="QTY"/>
    <field number="167" name="SecurityType" type="STRING">
      <value enum="CS" description="STOCK"/>
      <value enum="MLEG" description="MULTILEG"/>
      <value enum="OPT" description="OPTION"/>
    </field>
    <field number="200" name="MaturityMonthYear" type="MONTHYEAR"/>
    <field number="201" name="PutOrCall" type="INT">
      <value enum="0" description="PUT"/>
      <value enum="1" description="CALL"/>
    </field>
    <field number="202" name="StrikePrice" type="PRICE"/>
    <field number="205" name="MaturityDay" type="INT"/>
    <field number="295" name="NoQuoteEntries" type="NUMINGROUP"/>
    <field number="296" name="NoQuoteSets" type="NUMINGROUP"/>
    <field number="297" name="QuoteStatus" type="INT">
      <value enum="0" description="ACCEPTED"/>
      <value enum="1" description="CANCELED_FOR_SYMBOL"/>
      <value enum="3" description="CANCELED_FOR_UNDERLYING"/>
      <value enum="4" description="CANCELED_ALL"/>
      <value enum="5" description="REJECTED"/>
    </field>
    <field number="298" name="QuoteCancelType" type="INT">
      <value enum="1" description="FOR_SYMBOL"/>
      <value enum="3" description="FOR_UNDERLYING"/>
      <value enum="4" description="ALL"/>
    </field>
    <field number="299" name="QuoteEntryID" type="STRING"/>
    <field number="300" name="QuoteRejectReason" type="INT">
      <value enum="1" description="UNKNOWN_SYMBOL"/>
      <value enum="2" description="EXCHANGE_CLOSED"/>
      <value enum="3" description="EXCEEDS_LIMIT"/>
      <value enum="8" description="INVALID_PRICE"/>
      <value enum="9" description="NOT_AUTHORIZED"/>
      <value enum="99" description="OTHER"/>
    </field>
    <field number="301" name="QuoteResponseLevel" type="INT">
      <value enum="2" description="ACKNOWLEDGE_EACH"/>
    </field>
    <field number="302" name="QuoteSetID" type="STRING"/>
    <field number="304" name="TotNoQuoteEntries" type="INT"/>
    <field number="311" name="UnderlyingSymbol" type="STRING"/>
    <field number="368" name="QuoteEntryRejectReason" type="INT">
      <value enum="1" description="UNKNOWN_SYMBOL"/>
      <value enum="2" description="EXCHANGE_CLOSED"/>
      <value enum="3" description="EXCEEDS_LIMIT"/>
      <value enum="8" description="INVALID_PRICE"/>
      <value enum="9" description="NOT_AUTHORIZED"/>
      <value enum="99" description="OTHER"/>
    </field>
    <field number="369" name="LastMsgSeqNumProcessed" type="SEQNUM"/>
    <field number="371" name="RefTagID" type="INT"/>
    <field number="372" name="RefMsgType" type="STRING"/>
    <field number="373" name="SessionRejectReason" type="INT"/>
    <field number="378" name="ExecRestatementReason" type="INT">
      <value enum="8" description="MARKET_OPTION"/>
    </field>
    <field number="379" name="BusinessRejectRefID" type="STRING"/>
    <field number="380" name="BusinessRejectReason" type="INT"/>
    <field number="434" name="CxlRejResponseTo" type="CHAR">
      <value enum="1" description="CANCEL"/>
      <value enum="2" description="REPLACE"/>
    </field>
    <field number="442" name="MultiLegReportingType" type="CHAR">
      <value enum="1" description="SINGLE_SECURITY"/>
      <value enum="2" description="LEG"/>
      <value enum="3" description="MULTILEG_SECURITY"/>
    </field>
    <field number="461" name="CFICode" type="STRING"/>
    <field number="526" name="SecondaryClOrdID" type="STRING"/>
    <field number="527" name="SecondaryExecID" type="STRING"/>
    <field number="530" name="MassCancelRequestType" type="CHAR">
      <value enum="2" description="FOR_UNDERLYING"/>
      <value enum="7" description="ALL"/>
    </field>
    <field number="531" name="MassCancelResponse" type="CHAR">
      <value enum="0" description="REJECTED"/>
      <value enum="2" description="FOR_UNDERLYING"/>
      <value enum="7" description="ALL"/>
    </field>
    <field number="532" name="MassCancelRejectReason" type="INT">
      <value enum="2" description="UNKNOWN_UNDERLYING"/>
      <value enum="99" description="OTHER"/>
    </field>
    <field number="533" name="TotalAffectedOrders" type="INT"/>
    <field number="541" name="MaturityDate" type="LOCALMKTDATE"/>
    <field number="553" name="Username" type="STRING"/>
    <field number="554" name="Password" type="STRING"/>
    <field number="555" name="NoLegs" type="NUMINGROUP"/>
    <field number="564" name="LegPositionEffect" type="CHAR">
      <value enum="C" description="CLOSE"/>
      <value enum="O" description="OPEN"/>
    </field>
    <field number="600" name="LegSymbol" type="STRING"/>
    <field number="608" name="LegCFICode" type="STRING"/>
    <field number="609" name="LegSecurityType" type="STRING">
      <value enum="CS" description="STOCK"/>
      <value enum="OPT" description="OPTION"/>
    </field>
    <field number="610" name="LegMaturityMonthYear" type="MONTHYEAR"/>
    <field number="611" name="LegMaturityDate" type="LOCALMKTDATE"/>
    <field number="612" name="LegStrikePrice" type="PRICE"/>
    <field number="623" name="LegRatioQty" type="FLOAT"/>
    <field number="624" name="LegSide" type="CHAR">
      <value enum="1" description="BUY"/>
      <value enum="2" description="SELL"/>
    </field>
    <field number="654" name="LegRefID" type="STRING"/>
    <field number="790" name="OrdStatusReqID" type="STRING"/>
    <field number="1358" name="LegPutOrCall" type="INT">
      <value enum="0" description="PUT"/>
      <value enum="1" description="CALL"/>
    </field>
    <field number="9001" name="CancelOnDisconnect" type="BOOLEAN"/>
    <field number="9002" name="DropCopy" type="BOOLEAN"/>
    <field number="9003" name="AuctionNotices" type="BOOLEAN"/>
    <field number="9010" name="RequestAuction" type="BOOLEAN"/>
    <field number="9011" name="Attributable" type="BOOLEAN"/>
    <field number="9012" name="ParkAtBooth" type="BOOLEAN"/>
    <field number="9013" name="SolicitedBy" type="STRING"/>
    <field number="9020" name="PennyBidPx" type="PRICE"/>
    <field number="9021" name="PennyOfferPx" type="PRICE"/>
    <field number="9022" name="PennyBidSize" type="QTY"/>
    <field number="9023" name="PennyOfferSize" type="QTY"/>
    <field number="9024" name="ManualQuote" type="BOOLEAN"/>
    <field number="9030" name="AuctionKind" type="CHAR">
      <value enum="C" description="COA"/>
      <value enum="G" description="GROUP"/>
      <value enum="H" description="HAL"/>
    </field>
    <field number="9031" name="AuctionContingency" type="CHAR">
      <value enum="A" description="ALL_OR_NONE"/>
      <value enum="F" description="FILL_OR_KILL"/>
      <value enum="I" description="IMMEDIATE_OR_CANCEL"/>
    </field>
    <field number="9032" name="AuctionFirm" type="STRING"/>
  </fields>
</fix>
