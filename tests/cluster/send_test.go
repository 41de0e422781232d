package cluster

import (
	"errors"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"strikebook/internal/flow"
	"strikebook/internal/testaid"
	"strikebook/protocol"
	"strikebook/state"
)

// day is a command file that touches every rule. It is made against a private
// exchange, so that its cancels and responses name things that can exist.
func day(commands int) string {
	now := protocol.TimeOf(time.Now())
	source, machine := flow.New(flow.Config{Seed: 7, Start: now, Classes: []string{"DAY"}, KeepOpen: true}), state.New()
	var file []byte
	for range commands {
		line := source.Next()
		now = line.When(now)
		file = append(line.Command.AppendJSON(file), '\n')
		source.Watch(machine.Apply(now, &line.Command).Events)
	}
	return string(file)
}

// journaled returns a stream's commands as a node's export has them, without their envelopes.
func journaled(t *testing.T, export, stream string) (commands string, seqs map[uint64]bool) {
	var text []byte
	var seq uint64
	seqs = map[uint64]bool{}
	for line := range testaid.Must(protocol.ReadFile("export", strings.NewReader(export))).Lines() {
		if seq++; line.Command.Stream == stream {
			seqs[seq] = true
			text = append((&protocol.Command{Body: line.Command.Body, Unfit: line.Command.Unfit}).AppendJSON(text), '\n')
		}
	}
	return string(text), seqs
}

// halt ends the day's auctions, so that the journal stands still.
const halt = `{"type":"halt","class":"DAY"}` + "\n"

func TestADayIsAppliedExactlyOnceThoughTheLeaderIsKilledTwice(t *testing.T) {
	x, file := startExchange(t), day(20_000)+halt
	sender := startJob(t, "send", writeFile(t, file), "--stream=day", "--json", x.Flag(), patient)
	var printed string
	for range 2 {
		// The sender cannot get far ahead of this reader, so it is in mid-file.
		printed += sender.read(4000)
		leader := x.leader()
		leader.Kill()
		printed += sender.read(2000)
		testaid.Check(t, leader.Start())
	}
	printed += sender.finish(0)
	x.stopAndVerify()

	dir := x.Nodes[0].Dir
	export := testaid.Output(t, "", "replay", "export", dir)
	applied, seqs := journaled(t, export, "day")
	if applied != file {
		t.Errorf("the journal has %d commands of the stream, which are not the file's %d", len(seqs), strings.Count(file, "\n"))
	}
	events := testaid.Output(t, "", "replay", "events", dir, "--json")
	if again := testaid.Output(t, export, "replay", "run", "-", "--json"); again != events {
		t.Error("running the export does not give the journal's events")
	}
	ours := slices.DeleteFunc(slices.Collect(strings.Lines(events)), func(line string) bool { return !seqs[decode[struct{ Seq uint64 }](t, line).Seq] })
	if printed != strings.Join(ours, "") {
		t.Errorf("core send printed %d events, which are not the journal's %d", strings.Count(printed, "\n"), len(ours))
	}
}

func TestAnInterruptedSendGoesOnWhereItsStreamStopped(t *testing.T) {
	x, file := startExchange(t), day(10_000)+halt
	path := writeFile(t, file)
	sender := startJob(t, "send", path, x.Flag(), patient)
	sender.read(1000)
	testaid.Check(t, sender.Process.Signal(os.Interrupt))
	sender.finish(1)
	advice := regexp.MustCompile(`--stream "(.+)"`).FindStringSubmatch(sender.stderr.String())
	if advice == nil {
		t.Fatalf("it did not say how to go on: %s", &sender.stderr)
	}
	stream := advice[1]
	x.core("send", path, "--stream", stream)
	if again := x.core("send", path, "--stream", stream); again != "" {
		t.Errorf("a finished file was sent again:\n%.500s", again)
	}
	for _, other := range []string{halt, halt + file} {
		r := testaid.Run(t, other, "core", "send", "-", "--stream", stream, x.Flag(), patient)
		if wantText(t, r.Stderr, "another --stream"); r.Status != 1 {
			t.Errorf("another file on the stream gave status %d", r.Status)
		}
	}
	x.stopAndVerify()
	if applied, seqs := journaled(t, testaid.Output(t, "", "replay", "export", x.Nodes[0].Dir), stream); applied != file {
		t.Errorf("the journal has %d commands of the stream, which are not the file's", len(seqs))
	}
}

func TestSendFinishesItsFileWhenNobodyReadsTheEvents(t *testing.T) {
	x := startExchange(t)
	reader, writer, err := os.Pipe()
	testaid.Check(t, errors.Join(err, reader.Close()))
	defer writer.Close()
	sender := exec.CommandContext(t.Context(), testaid.Program(t, "core"), "send", writeFile(t, strings.Repeat(market, 2000)), x.Flag(), patient)
	sender.Stdout = writer
	testaid.Check(t, sender.Run())
	if seq := x.agree().Seq; seq != 8000 {
		t.Errorf("%d of 8,000 commands were applied", seq)
	}
}

func TestSendKeepsALinesOwnStreamAndShowsHowItsAuctionEnded(t *testing.T) {
	x := startExchange(t)
	x.send(market)
	const numbered = `{"type":"order","firm":"A","id":"1","origin":"customer","side":"buy","qty":1,"price":"40","symbol":"XYZ","stream":"own","n":1}`
	if first, second := x.send(numbered), x.send(numbered); first[0].Seq != second[0].Seq {
		t.Errorf("a numbered command took seq %d and then %d", first[0].Seq, second[0].Seq)
	}
	events := x.send(`{"type":"class","class":"XYZ","coa_interval":"20ms"}` + "\n" + spread("BRK", "a", "buy", 5, `"price":"1.20","coa":true`) + `{"type":"tick","after":"200ms"}`)
	if got := fills(events); got != "BRK/a 5 at 1.20" {
		t.Errorf("it printed the fills %q", got)
	}
}
