// Package scenarios tests the market's rules with worked examples: the command
// files in testdata, and those in the repository's examples folder.
//
// Comment lines under a command say what it must cause:
//
//	#= trade symbol=XYZ270115C00045000 price=1.08 qty=10 buy=BRK/c1 sell=MM1/ask
//
// A line names an event and some of its fields. The fields buy, sell and order
// stand for firm/id, and field=- means that it is absent or false.
//
//	#=  These list every trade, complex_fill, rejected, cancelled, routed,
//	    auction_started and auction_ended of the command, in any order. Trades
//	    and fills that differ only in quantity are added up; a trade's rule sets
//	    it apart if the command's lines name rules. The leg prints of complex
//	    orders against each other are not listed, but must add up to the fills.
//	    "#= bbo" checks a symbol's latest bbo.
//	#>  These events, of any kind, come in this order, maybe among others.
//	#!  No such event comes.
//	#?  A public view: "book symbol=S", or "cob class=C" for its first strategy,
//	    with bids and asks such as 25@1.00(BD2:3),10@0.95.
//
// Every file runs three times: as written; with a snapshot and a restore after
// each command; and with buyers and sellers swapped. The last is left out where
// the rules are not symmetric: for a file with price checks, with an option
// price of 3.00 or more, or with a line that begins "# Not mirrored:".
package scenarios
