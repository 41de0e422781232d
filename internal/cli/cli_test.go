package cli_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"strikebook/internal/cli"
	"strikebook/protocol"
)

func run(t *testing.T, args string) (status int, output string) {
	verb := &cobra.Command{Use: "verb", Args: cli.Args("WHAT", "[MORE]")}
	count := verb.Flags().Int("max-count", 1, "")
	target := verb.Flags().String("cluster", "", "")
	cli.OwnVariable(verb, "cluster")
	verb.Flags().Bool("scratch", false, "")
	verb.MarkFlagsMutuallyExclusive("cluster", "scratch")
	verb.RunE = func(cmd *cobra.Command, args []string) error {
		cmd.Printf("count=%d json=%t target=%s\n", *count, cli.JSON(cmd), *target)
		return map[string]error{"fail": errors.New("it \x1b[2Jbroke"), "misuse": fmt.Errorf("line 3: %w", cli.Usagef("no")), "verdict": cli.ErrFailed}[args[0]]
	}
	root, group := &cobra.Command{Use: "prog"}, &cobra.Command{Use: "group"}
	group.AddCommand(&cobra.Command{Use: "inner", RunE: verb.RunE})
	cli.AddVersion(root, 1)
	root.AddCommand(verb, group)
	var out strings.Builder
	root.SetOut(&out)
	root.SetErr(&out)
	return cli.Run(t.Context(), root, strings.Fields(args)), out.String()
}

func TestExitStatusTellsFailureFromWrongUse(t *testing.T) {
	for _, c := range []struct {
		args   string
		status int
		says   string
	}{
		{"verb ok", 0, "count=1"},
		{"--version", 0, "prog "},
		{"verb --help", 0, "STRIKEBOOK_"},
		{"completion bash", 0, "bash completion"},
		{"verb fail", 1, `prog verb: it \x1b[2Jbroke`},
		{"verb verdict", 1, "count=1"},
		{"verb misuse", 2, "prog verb: line 3: no"},
		{"verb", 2, "WHAT is missing"},
		{"verb a b c", 2, `unexpected argument "c"`},
		{"verb ok --max-count x", 2, "max-count"},
		{"verb ok --nope", 2, "unknown flag"},
		{"verv", 2, "Did you mean"},
		{"group nope", 2, "unknown command"},
		{"completion nope", 2, "unknown command"},
	} {
		if status, out := run(t, c.args); status != c.status || !strings.Contains(out, c.says) {
			t.Errorf("%q: status %d and %q, want %d and %q", c.args, status, out, c.status, c.says)
		}
	}
}

func TestAFlagComesFromTheEnvironmentUnlessItIsGiven(t *testing.T) {
	t.Setenv("STRIKEBOOK_VERB_MAX_COUNT", "7")
	t.Setenv("STRIKEBOOK_MAX_COUNT", "meant for another verb")
	t.Setenv("STRIKEBOOK_JSON", "true")
	t.Setenv("STRIKEBOOK_VERSION", "1.2")
	t.Setenv("STRIKEBOOK_CLUSTER", "production")
	if _, out := run(t, "verb ok"); out != "count=7 json=true target=\n" {
		t.Errorf("got %q", out)
	}
	t.Setenv("STRIKEBOOK_VERB_CLUSTER", "test")
	if _, out := run(t, "verb ok --max-count 2 --json=false"); out != "count=2 json=false target=test\n" {
		t.Errorf("got %q", out)
	}
	if _, out := run(t, "verb ok --scratch"); out != "count=7 json=true target=\n" {
		t.Errorf("with a flag that rules the variable out: got %q", out)
	}
	t.Setenv("STRIKEBOOK_VERB_SCRATCH", "true")
	if status, out := run(t, "verb ok"); status != cli.ExitUsage || !strings.Contains(out, "STRIKEBOOK_VERB_CLUSTER and STRIKEBOOK_VERB_SCRATCH") {
		t.Errorf("with rival variables: status %d and %q", status, out)
	}
	t.Setenv("STRIKEBOOK_VERB_MAX_COUNT", "many")
	if status, out := run(t, "verb ok"); status != cli.ExitUsage || !strings.Contains(out, "STRIKEBOOK_VERB_MAX_COUNT") {
		t.Errorf("status %d and %q", status, out)
	}
}

func TestATableAlignsAndKeepsTextHarmless(t *testing.T) {
	table := cli.NewTable("ID", ">QTY", "NOTE")
	table.Row("é\x1b[2J", 5, "a\nb\tc")
	table.Row("\u202e\xff", 1000)
	want := `ID           QTY  NOTE
é\x1b[2J       5  a\nb\tc
\u202e\xff  1000
`
	if got := table.String(); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestANodeWithNoMembersShowsItsProblemAndNoTable(t *testing.T) {
	got := cli.StatusText(protocol.Status{ID: "n1", Problem: "it waits"})
	if !strings.HasSuffix(got, "as n1 sees it\n\nn1 is not ready: it waits\n") {
		t.Errorf("got %q", got)
	}
}

func TestNumbersAreWrittenForPeople(t *testing.T) {
	got := fmt.Sprintln(cli.Count(999), cli.Count(-123456), cli.Count(uint64(1<<63)), cli.Plural(1, "seq"), cli.Plural(1000, "seq"),
		cli.Duration(412_345*time.Microsecond), cli.Duration(1254*time.Millisecond), cli.Duration(time.Hour+time.Millisecond))
	if want := "999 -123,456 9,223,372,036,854,775,808 1 seq 1,000 seqs 412ms 1.25s 1h0m0s\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEventsReadInTradersWords(t *testing.T) {
	const legs = `"legs":[{"symbol":"XYZ270115C00045000","side":"buy"},{"symbol":"XYZ","side":"sell","ratio":100}]`
	for _, c := range [][2]string{
		{`"event":"rested","firm":"A","id":"1","origin":"customer","side":"buy","qty":9,"leaves":4,"price":"1.05","tif":"gtc","symbol":"XYZ"`, "A 1: buy 9 XYZ at 1.05, gtc customer, 4 left"},
		{`"event":"accepted","firm":"A","id":"1","qty":2,"leaves":2,"tif":"day",` + legs, "A 1: 2 of [+1 XYZ270115C00045000 -100 XYZ] at market"},
		{`"event":"accepted","firm":"A","id":"1","qty":2,"leaves":2,"tif":"day","price":"0.00",` + legs, "A 1: 2 of [+1 XYZ270115C00045000 -100 XYZ] at 0.00"},
		{`"event":"trade","trade":1,"symbol":"XYZ","price":"2.00","qty":3,"buy_firm":"A","buy_id":"1","sell_firm":"B","sell_id":"2","rule":"uma","auction":4`, "3 XYZ at 2.00: A 1 buys from B 2 (uma) (auction 4)"},
		{`"event":"trade","trade":1,"symbol":"XYZ","price":"2.00","qty":3`, "3 XYZ at 2.00"},
		{`"event":"rejected","code":"closed","message":"no\u001b[2J"`, `no\x1b[2J (closed)`},
		{`"event":"bbo","symbol":"XYZ","ask":"1.20","ask_qty":5,"ask_penny":true`, "XYZ  no bid / 1.20 x 5 (penny)"},
		{`"event":"routed","firm":"A","id":"1","qty":3,"to":"par","reason":"width"`, "A 1: 3 to par (width)"},
		{`"event":"listed","symbols":["A","B","C","D","E"]`, "A B C and 2 more"},
	} {
		var e protocol.Event
		if err := e.UnmarshalJSON([]byte(`{"seq":1,"i":0,"at":"2027-01-04T14:30:00Z",` + c[0] + "}")); err != nil {
			t.Fatal(err)
		}
		if got := cli.EventText(&e); got != c[1] {
			t.Errorf("got %q, want %q", got, c[1])
		}
	}
}
